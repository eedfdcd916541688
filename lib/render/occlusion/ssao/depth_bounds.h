#pragma once

#include <array>

#include "render/frame/gbuffer.h"

namespace ssao {

/// A plane for each part of the frame, laid out for vector loads. On screen a plane's inverse depth is
/// linear, so each is two slopes, and the value at the part's first pixel.
class PlaneGrid {
 public:
  /// So many parts lie beyond each edge of the frame. Their planes are behind everything.
  static constexpr int kMargin = kMaxLanes;

  /// Takes every `step`th of `counts` planes, across and up.
  PlaneGrid(const Buffer<glm::vec3>& planes, glm::ivec2 cellCounts, int step);
  PlaneGrid() = default;

  /// One of the three terms of this part, and of those to its right.
  [[nodiscard]] const float* coefficientsAt(glm::ivec2 region, int coefficient) const {
    return &coefficients_[coefficient].at(region + kMargin);
  }

 private:
  std::array<Image2D<float>, 3> coefficients_;
};

/// Planes that nothing in a part of the frame stands in front of.
struct DepthBounds {
  static constexpr int kCellSide = 16;
  static constexpr int kSquareSide = 4 * kCellSide;

  /// `depths` is of the whole frame.
  explicit DepthBounds(const Image2D<float>& depths);

  glm::ivec2 cellCounts;
  PlaneGrid cells;
  // For each cell:
  Buffer<float> minDepth;   ///< Its least depth.
  Buffer<float> thickness;  ///< How far below its plane an inverse depth lies at most.

  Buffer<glm::vec3> squares;  ///< One starts at each cell.
  PlaneGrid blocks;           ///< The squares that tile the frame.
};

}  // namespace ssao
