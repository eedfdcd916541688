#pragma once

#include "render/trace/visibility.h"

namespace ssao::bake {

/// A place on the mesh that is to be measured.
struct Site {
  std::uint32_t triangle = 0;  ///< It must have an area.
  glm::vec2 weights{};         ///< Of its second and third corner.
  glm::ivec2 place{};          ///< In some grid, as in a SurfacePoint.
  float width = 0;             ///< Of the patch that it stands for.
  bool isOnOtherSide = false;  ///< Than the one that its triangle is measured on as a rule.
};

/// One in each of the small triangles that cutting the sides into `cuts` parts gives.
void addSites(std::uint32_t triangle, int cuts, double area, std::vector<Site>& sites);

/// On the side that the triangle is wound to, or on its back.
SurfacePoint pointAt(const Occluders& occluders, const Site& site, bool onBack);

/// The place of a grid that is this far along the curve on which neighbours complement each other.
glm::ivec2 placeAlongCurve(std::uint32_t index);

}  // namespace ssao::bake
