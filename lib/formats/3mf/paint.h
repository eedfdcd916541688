// Subdivides a mesh along the borders of a slicer's multi-colour paint.
//
// Slicers store the paint of each triangle as a tree of edge splits, written as hexadecimal digits that are
// read from last to first (see PrusaSlicer's TriangleSelector.cpp). Bambu Studio and OrcaSlicer use the same
// encoding.
#pragma once

#include "formats/3mf/model_part.h"

namespace ssao::threemf {

/// A triangle with a single filament: either one of the object's triangles, or a sub-triangle of one.
struct PaintedTriangle {
  std::uint32_t triangle = 0;  ///< The index of the object's triangle that this one came from.
  std::array<std::uint32_t, 3> corners{};
  /// The position of each corner in the original triangle, as the weights of its second and third vertices.
  std::array<glm::vec2, 3> barycentrics{};
  Filament filament = 0;  ///< The painted filament, or 0 if the triangle is not painted.
};

/// An object's mesh after subdivision. It has no T-junctions, so no cracks open between its triangles.
struct PaintedMesh {
  /// The new vertices, which are numbered after the object's own. Each is the midpoint of two earlier ones.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> midpoints;
  std::vector<PaintedTriangle> triangles;
  /// The number of paint codes that could not be decoded. Their triangles are left whole and unpainted.
  std::size_t damagedCodes = 0;
};

/// Subdivides an object's triangles so that each has a single filament. Throws ReadError if the result
/// exceeds the limit on nesting or on triangles.
PaintedMesh subdivideByPaint(const Object& object, const ReadContext& context);

}  // namespace ssao::threemf
