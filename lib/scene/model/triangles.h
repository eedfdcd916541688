// The step between Polygons and Mesh: the faces are triangulated, sorted by material and moved into model
// space.
#pragma once

#include <string>
#include <vector>

#include "scene/model/mesh.h"
#include "scene/model/placement.h"
#include "scene/model/polygons.h"

namespace ssao {

/// A file's faces as triangles in model space, grouped by material. Each attribute still has its own indices.
struct Triangles : VertexAttributes {
  Placement placement;
  Buffer<glm::vec3> positions;      ///< A position that no triangle uses is zero.
  CornerIndices corners;            ///< Three for each triangle.
  Buffer<std::uint32_t> smoothing;  ///< The smoothing group of each triangle. Empty if the file sets none.
  std::vector<MeshPart> parts;
  std::vector<ObjectRun> objects;
  double surfaceArea = 0;  ///< In file units.
  Buffer<std::uint32_t>
      faces;  ///< The face that each triangle came from. It is empty if the two have the same numbers.
  Buffer<std::uint32_t> patches;  ///< See Mesh::patches.

  /// For each run of triangles that are consecutive in the file: its first triangle here, and the index of
  /// its first face in the file.
  std::vector<std::pair<std::size_t, std::size_t>> fileOrder;

  /// The positions that the camera must frame, which excludes scenery and positions that only degenerate
  /// faces use. It is unset if there is nothing to exclude.
  std::optional<Buffer<glm::vec3>> framedSubset;

  [[nodiscard]] std::size_t count() const { return corners.position.size() / 3; }
};

/// Triangulates `in`, moving the geometry out of it. Unusable faces are dropped with a warning, which may
/// leave no triangles. Throws FileError if the model is too large or too small to compute with; the message
/// gives the cause without naming the file. `otherBounds` encloses any other geometry that the placement must
/// cover.
Triangles makeTriangles(Polygons& in, std::vector<std::string>& warnings, const Aabb& otherBounds = {});

}  // namespace ssao
