#pragma once

#include "render/trace/visibility.h"

namespace ssao::bake {

/// A place on the mesh that is to be measured.
struct BakePoint {
  std::uint32_t triangle = 0;  ///< It must have an area.
  glm::vec2 barycentrics{};    ///< Of its second and third corner.
  glm::ivec2 gridPosition{};   ///< In some grid, as in a SurfacePoint.
  float width = 0;             ///< Of the patch that it stands for.
  bool isOnOtherSide = false;  ///< Than the one that its triangle is measured on as a rule.
};

/// One in each of the small triangles that cutting the sides into `cuts` parts gives.
void addTrianglePoints(std::uint32_t triangle, int subdivisions, double area, std::vector<BakePoint>& points);

/// On the side that the triangle is wound to, or on its back.
SurfacePoint makeRayOrigin(const Occluders& occluders, const BakePoint& point, bool onBack);

/// The place of a grid that is this far along the curve on which neighbours complement each other.
glm::ivec2 mortonToGrid(std::uint32_t index);

}  // namespace ssao::bake
