// Slicers store paint as a tree of cuts for each triangle, in hexadecimal digits that are read from the last
// to the first (PrusaSlicer's TriangleSelector.cpp). Bambu Studio and OrcaSlicer have the same code.

#pragma once

#include "formats/3mf/model_part.h"

namespace ssao::threemf {

/// A triangle, or what is left of one when it is cut for its paint.
struct PaintedTriangle {
  std::uint32_t triangle = 0;  ///< Of the object.
  std::array<std::uint32_t, 3> corners{};
  std::array<glm::vec2, 3> barycentrics{};  ///< For each corner, those of the triangle's second and third.
  Filament filament = 0;                    ///< 0 if it is not painted.
};

/// An object in pieces that meet corner to corner, so that no cracks open between them.
struct PaintedMesh {
  /// Further vertices, after the object's own. Each lies midway between two earlier ones.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> midpoints;
  std::vector<PaintedTriangle> triangles;
  std::size_t damagedCodes = 0;  ///< Their triangles are left whole and unpainted.
};

/// Throws ReadError beyond the limits on nesting and on triangles.
PaintedMesh subdivideByPaint(const Object& object, const ReadContext& context);

}  // namespace ssao::threemf
