// Edge-collapse simplification for meshes of many parts, with any topology.
#pragma once

#include <span>

#include "scene/geometry/adjacency.h"

namespace ssao {

struct DecimationResult {
  WeldedMesh mesh;
  bool needsDoubleSided = false;  ///< Thin solids have become single sheets, which must show from behind too.
};

/// Reduces a mesh to at most `count` triangles. `importance` has a value above 0 for each triangle, by which
/// its error is multiplied. Holes may close and parts may vanish, where that is the smallest error that is
/// left to make.
DecimationResult decimate(const WeldedMesh& mesh, std::span<const float> importance,
                          std::size_t maxTriangles);

}  // namespace ssao
