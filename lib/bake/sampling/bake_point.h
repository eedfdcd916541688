// The surface points at which a bake evaluates its passes, whether for a texel or for a vertex.
#pragma once

#include "render/trace/visibility.h"

namespace ssao::bake {

/// A sample point on a mesh.
struct BakePoint {
  std::uint32_t triangle = 0;  ///< The triangle must have a non-zero area.
  glm::vec2 barycentrics{};    ///< The weights of the triangle's second and third corners.
  glm::ivec2 gridPosition{};   ///< Selects the sample pattern, as SurfacePoint::gridPosition does.
  float width = 0;             ///< The width of the area that the point represents, in model units.
  /// Set if the point is on the side opposite to the one that is normally baked.
  bool isOnOtherSide = false;
};

/// Divides each edge of a triangle into `subdivisions` segments, and appends a point at the centroid of each
/// resulting sub-triangle. `area` is the triangle's area.
void addTrianglePoints(std::uint32_t triangle, int subdivisions, double area, std::vector<BakePoint>& points);

/// Returns the ray origin and the sampling frame for a point, on the front of its triangle or `onBack`.
SurfacePoint makeRayOrigin(const Occluders& occluders, const BakePoint& point, bool onBack);

/// Returns the grid position of a Morton (Z-order) index. Consecutive indices get complementary samples.
glm::ivec2 mortonToGrid(std::uint32_t index);

}  // namespace ssao::bake
