#include "render/occlusion/ssao/depth_bounds.h"

#include <algorithm>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/depth_bounds.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/ssao/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// Bounds one row of cells. Each cell's plane goes into `bounds.squares`, where it is merged later.
void boundCells(const Image2D<float>& depths, const Tile& band, DepthBounds& bounds) {
  int index = band.first.y / DepthBounds::kCellSide * bounds.cellCounts.x;
  for (int left = 0; left < band.end.x; left += DepthBounds::kCellSide, ++index) {
    const Tile cell = {{left, band.first.y},
                       {std::min(left + DepthBounds::kCellSide, band.end.x), band.end.y}};
    const glm::vec3 plane = fitInverseDepthPlane(depths, cell);
    SimdFloat above = splat(0);
    SimdFloat below = splat(0);
    SimdFloat minDepths = splat(kBackgroundDepth);
    for (int y = cell.first.y; y < cell.end.y; ++y) {
      __builtin_prefetch(depths.row(y) + std::min(left + 4 * DepthBounds::kCellSide, band.end.x - 1));
      for (int x = left; x < cell.end.x; x += laneCount()) {
        const SimdFloat excess = inverseDepthExcess(depths, plane, cell.first, x, y);
        above = hn::Max(above, excess);
        below = hn::Min(below, hn::IfThenElseZero(hn::FirstN(kFloats, cell.end.x - x), excess));
        minDepths = hn::Min(minDepths, hn::Load(kFloats, depths.row(y) + x));
      }
    }
    const float maxExcess = maxOfLanes(above);
    bounds.squares[index] = plane + glm::vec3(0, 0, maxExcess);
    bounds.minDepth[index] = -maxOfLanes(hn::Neg(minDepths));
    bounds.thickness[index] = maxExcess + maxOfLanes(hn::Neg(below));
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {
namespace {

/// Returns one bounding plane for two regions of `size` pixels, the second of which is offset by `shift`. It
/// tries the slope of each plane and their mean, and keeps the bound that is tightest in the middle.
glm::vec3 mergeBounds(const glm::vec3& first, glm::vec3 second, glm::vec2 shift, glm::vec2 size) {
  const auto maxRise = [last = size - 1.0F](glm::vec2 slope) {
    return glm::dot(glm::max(slope, 0.0F), last);
  };
  const auto boundWithSlope = [&](glm::vec2 slope) {
    return glm::vec3(slope, std::max(first.z + maxRise(glm::vec2(first) - slope),
                                     second.z + maxRise(glm::vec2(second) - slope) - glm::dot(slope, shift)));
  };
  const glm::vec3 middle((size + shift) / 2.0F, 1);
  glm::vec3 best = boundWithSlope(glm::vec2(first + second) / 2.0F);
  // If the two regions lie in one plane, the other slopes cannot do better.
  if (best.z - first.z < 1e-5F * first.z) return best;
  for (const glm::vec3& other : {boundWithSlope(first), boundWithSlope(second)}) {
    if (glm::dot(other, middle) < glm::dot(best, middle)) best = other;
  }
  return best;
}

/// Turns the cells' planes in `bounds.squares` into planes for squares of 4x4 cells, in place. It doubles the
/// regions twice in x, and then twice in y.
void mergeIntoSquares(DepthBounds& bounds) {
  constexpr float kSide = DepthBounds::kCellSide;
  const glm::ivec2 cellCounts = bounds.cellCounts;
  parallelRanges(cellCounts.y, 8, [&](std::size_t first, std::size_t end) {
    for (glm::vec3* row = &bounds.squares[first * cellCounts.x]; first < end; ++first, row += cellCounts.x) {
      for (const int cells : {1, 2}) {
        const float width = kSide * static_cast<float>(cells);
        for (int x = 0; x + cells < cellCounts.x; ++x)
          row[x] = mergeBounds(row[x], row[x + cells], {width, 0}, {width, kSide});
      }
    }
  });
  parallelRanges(cellCounts.x, 32, [&](std::size_t first, std::size_t end) {
    for (const int cells : {1, 2}) {
      const float height = kSide * static_cast<float>(cells);
      for (std::size_t y = 0; static_cast<int>(y) + cells < cellCounts.y; ++y) {
        glm::vec3* row = &bounds.squares[y * cellCounts.x];
        const glm::vec3* above = &bounds.squares[(y + cells) * cellCounts.x];
        for (std::size_t x = first; x < end; ++x)
          row[x] = mergeBounds(row[x], above[x], {0, height}, {4 * kSide, height});
      }
    }
  });
}

}  // namespace

HWY_EXPORT(boundCells);

PlaneGrid::PlaneGrid(const Buffer<glm::vec3>& planes, glm::ivec2 cellCounts, int step) {
  const glm::ivec2 size = (cellCounts + step - 1) / step;
  for (int coefficient = 0; coefficient < 3; ++coefficient) {
    coefficients_[coefficient] =
        Image2D<float>::filled(size + 2 * kMargin, coefficient < 2 ? 0 : -kBackgroundDepth);
    for (int y = 0; y < size.y; ++y) {
      float* row = coefficients_[coefficient].row(y + kMargin) + kMargin;
      for (int x = 0; x < size.x; ++x)
        row[x] = planes[static_cast<std::size_t>(y * cellCounts.x + x) * step][coefficient];
    }
  }
}

DepthBounds::DepthBounds(const Image2D<float>& depths)
    : cellCounts((depths.size() + kCellSide - 1) / kCellSide),
      minDepth(static_cast<std::size_t>(cellCounts.x) * cellCounts.y),
      thickness(minDepth.size()),
      squares(minDepth.size()) {
  const ProgressScope noProgress({});
  forEachTile(depths.area(), {depths.size().x, kCellSide}, [&](const Tile& band) {
    HWY_DYNAMIC_DISPATCH(boundCells)(depths, band, *this);
  });
  cells = {squares, cellCounts, 1};
  mergeIntoSquares(*this);
  blocks = {squares, cellCounts, kSquareSide / kCellSide};
}

}  // namespace ssao
#endif
