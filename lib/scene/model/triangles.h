#pragma once

#include <string>
#include <vector>

#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// A file's faces as triangles in model space, grouped by material. Attributes keep their own indices.
struct Triangles : VertexAttributes {
  Placement placement;
  Buffer<glm::vec3> positions;      ///< Zero where no triangle uses one.
  CornerIndices corners;            ///< Three for each triangle.
  Buffer<std::uint32_t> smoothing;  ///< For each triangle; empty if the file sets no group.
  std::vector<MeshPart> parts;
  std::vector<ObjectRun> objects;
  double surfaceArea = 0;
  Instancing instancing;

  /// For each run of triangles in the file's order: its first triangle here, and its first face there.
  std::vector<std::pair<std::size_t, std::size_t>> fileOrder;

  /// The positions of the faces that have an area, if some are used by the others alone.
  Buffer<glm::vec3> framedSubset;

  [[nodiscard]] std::size_t count() const { return corners.position.size() / 3; }
};

/// Takes the geometry out of `in`. Unusable faces are dropped with a warning; there may be none left.
/// Throws FileError, with the cause alone, if the model's size is beyond what can be computed with.
Triangles makeTriangles(Polygons& in, std::vector<std::string>& warnings);

}  // namespace ssao
