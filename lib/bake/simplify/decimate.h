// Edge-collapse simplification for meshes of many parts, with any topology.
#pragma once

#include <span>

#include "scene/geometry/adjacency.h"

namespace ssao {

struct DecimationResult {
  WeldedMesh mesh;
  /// Set if thin solids have collapsed into single sheets, which must be visible from behind too.
  bool needsDoubleSided = false;
};

/// Reduces `mesh` to at most `maxTriangles` triangles. `importance` holds a positive weight for each
/// triangle, which multiplies its error. Topology is not preserved: a hole may close or a part may vanish, if
/// that is the cheapest collapse left.
DecimationResult decimate(const WeldedMesh& mesh, std::span<const float> importance,
                          std::size_t maxTriangles);

}  // namespace ssao
