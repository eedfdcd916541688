#include "occlusion/ssao/clearance.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

namespace ssao {
namespace {

/// The largest value of a plane over a tile's pixels.
double highest(const glm::dvec3& plane, const Tile& tile) {
  return plane.x * (plane.x > 0 ? tile.end.x - 1 : tile.first.x) +
         plane.y * (plane.y > 0 ? tile.end.y - 1 : tile.first.y) + plane.z;
}

}  // namespace

// Cells grow with the image, so that the search among them does not.
Clearance::Clearance(const GBuffer& gbuffer, const OcclusionParams& params)
    : gbuffer_(gbuffer),
      params_(params),
      side_(kLeastCellSide * (1 + std::max(gbuffer.lens.size.x, gbuffer.lens.size.y) / 2600)),
      counts_((gbuffer.lens.size + side_ - 1) / side_),
      cells_(static_cast<std::size_t>(counts_.x) * counts_.y) {
  if (params.kernel != KernelShape::Hemisphere || gbuffer.lens.ortho || gbuffer.lens.stretch != 1) return;
  forEachTile(gbuffer.lens.size, glm::ivec2(side_),
              [&](const Tile& tile) { cells_[index(tile.first / side_)] = fit(tile); });
  parallelRanges(cells_.size(), 16, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) cells_[i].clearance = prove(cells_[i]);
  });
}

Clearance::Cell Clearance::fit(const Tile& tile) const {
  const auto inverseDepth = [&](int x, int y) { return 1.0 / gbuffer_.depth.row(y)[x]; };
  const int left = tile.first.x;
  const int bottom = tile.first.y;
  const double corner = inverseDepth(left, bottom);
  const glm::dvec2 slope =
      glm::dvec2(inverseDepth(tile.end.x - 1, bottom) - corner, inverseDepth(left, tile.end.y - 1) - corner) /
      glm::dvec2(glm::max(tile.end - tile.first - 1, 1));
  const std::uint32_t normal = gbuffer_.normal.row(bottom)[left];
  const auto slopeX = static_cast<float>(slope.x);
  std::uint32_t otherBits = 0;
  float above = 0;
  float below = 0;
  for (int y = bottom; y < tile.end.y; ++y) {
    const float* depths = gbuffer_.depth.row(y) + left;
    const std::uint32_t* normals = gbuffer_.normal.row(y) + left;
    const auto start = static_cast<float>(corner + slope.y * (y - bottom));
#pragma omp simd reduction(max : above, below) reduction(| : otherBits)
    for (int x = 0; x < tile.end.x - left; ++x) {
      const float offPlane = 1 / depths[x] - (start + slopeX * static_cast<float>(x));
      above = above > offPlane ? above : offPlane;
      below = below > -offPlane ? below : -offPlane;
      otherBits |= normals[x] ^ normal;
    }
  }
  return {tile, {slope, corner - slope.x * left - slope.y * bottom + above}, above + below, otherBits == 0};
}

/// How far on screen the nearest place is that could be more than `slack` in front of the cell's plane.
double Clearance::freePixels(const Cell& cell, double slack, double most) const {
  double free = most;
  // A sample beyond the frame reads the pixel at its edge, which is nearer where the plane recedes outward.
  for (int axis = 0; axis < 2; ++axis) {
    if (std::abs(cell.bound[axis]) * most <= slack) continue;
    free = std::min<double>(
        free, cell.bound[axis] > 0 ? cell.tile.first[axis] : gbuffer_.lens.size[axis] - cell.tile.end[axis]);
  }
  const int cellsAway = static_cast<int>(free) / side_ + 1;
  const glm::ivec2 low = glm::max(cell.tile.first / side_ - cellsAway, 0);
  const glm::ivec2 high = glm::min(cell.tile.first / side_ + cellsAway, counts_ - 1);
  for (int y = low.y; y <= high.y; ++y) {
    for (int x = low.x; x <= high.x; ++x) {
      const Cell& other = cells_[index({x, y})];
      if (highest(other.bound - cell.bound, other.tile) <= slack) continue;
      const glm::ivec2 gap =
          glm::max(glm::max(other.tile.first - cell.tile.end, cell.tile.first - other.tile.end), 0);
      free = std::min(free, glm::length(glm::dvec2(gap)));
    }
  }
  return free;
}

float Clearance::prove(const Cell& cell) const {
  const Lens& lens = gbuffer_.lens;
  const double nearest = 1 / highest(cell.bound, cell.tile);
  const double farthest = -1 / (highest(-cell.bound, cell.tile) + cell.sag);
  if (!cell.oneNormal || !(farthest > 0 && farthest < kBackgroundDepth / 2)) return 0;
  const double longest = std::min<double>(params_.radius, nearest / 2);

  // All in inverse depth: what the bias allows, less what can use it up on the bare plane. That is the step
  // to the nearest pixel, the cell's own unevenness, and a hemisphere that leans into the plane.
  const glm::dvec2 slope(cell.bound);
  const glm::dvec2 centre = glm::dvec2(lens.centre()) - 0.5;
  const glm::dvec3 overDistance(-slope * static_cast<double>(lens.focal),
                                cell.bound.z + glm::dot(slope, centre));
  const glm::dvec3 normal = decodeNormal(gbuffer_.normal.row(cell.tile.first.y)[cell.tile.first.x]);
  const double lean = glm::distance(normal * glm::length(overDistance), overDistance);
  const double deepest = farthest + longest;
  // The nearest pixel is at most half a pixel away along each axis; the rest allows for a float's rounding.
  constexpr double kStepToPixel = 0.55;
  const double slack = params_.bias / (deepest * deepest) -
                       kStepToPixel * (std::abs(slope.x) + std::abs(slope.y)) - 2 * cell.sag -
                       lean * longest / (nearest - longest) - 1e-5 / nearest;
  if (slack <= 0) return 0;

  // A sample of length l lands at most l * spread / (nearest - l) pixels away.
  const glm::dvec2 outermost =
      glm::max(glm::abs(glm::dvec2(cell.tile.first) - centre), glm::abs(glm::dvec2(cell.tile.end) - centre));
  const double spread = std::hypot(lens.focal, glm::length(outermost));
  const double most = std::min(longest * spread / (nearest - longest), 2.0 * kMaxImageSide);
  const double free = freePixels(cell, slack / 3, most);
  return static_cast<float>(free * nearest / (spread + free) / params_.radius);
}

}  // namespace ssao
