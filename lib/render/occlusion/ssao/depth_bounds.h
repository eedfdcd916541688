// Conservative bounds on the depth buffer, for sample culling. They resemble a hierarchical Z buffer, but
// each region is bounded by a tilted plane, which fits a sloping surface much more tightly than one depth
// does.

#pragma once

#include <array>

#include "render/frame/gbuffer.h"

namespace ssao {

/// The margin that culling leaves for floating-point rounding, as a fraction of an inverse depth.
inline constexpr float kInverseDepthRoundingMargin = 2e-5F;

/// One plane for each square region of the frame, laid out for SIMD loads. A plane's inverse depth is linear
/// on the screen, so it has three coefficients: the slope in x, the slope in y, and the inverse depth at the
/// region's first pixel.
class PlaneGrid {
 public:
  /// The number of extra regions beyond each edge of the frame. Their planes are behind everything.
  static constexpr int kMargin = kMaxLanes;

  /// Copies every `step`th plane, in both x and y, from a grid of `cellCounts` planes.
  PlaneGrid(const Buffer<glm::vec3>& planes, glm::ivec2 cellCounts, int step);
  PlaneGrid() = default;

  /// Returns a pointer to one coefficient (0 to 2) of a region. Those of the regions to its right follow it.
  [[nodiscard]] const float* coefficientsAt(glm::ivec2 region, int coefficient) const {
    return &coefficients_[coefficient].at(region + kMargin);
  }

 private:
  std::array<Image2D<float>, 3> coefficients_;
};

/// Bounding planes for regions of two sizes, cells and squares. Nothing in a region is in front of its plane.
struct DepthBounds {
  static constexpr int kCellSide = 16;
  static constexpr int kSquareSide = 4 * kCellSide;

  /// Builds the bounds in parallel. `depths` must hold the whole frame.
  explicit DepthBounds(const Image2D<float>& depths);

  glm::ivec2 cellCounts;
  PlaneGrid cells;          ///< The bounding plane of each cell.
  Buffer<float> minDepth;   ///< The smallest depth in each cell.
  Buffer<float> thickness;  ///< How far each cell extends behind its plane, in inverse depth.

  Buffer<glm::vec3> squares;  ///< The bounding plane of the square that starts at each cell. They overlap.
  PlaneGrid blocks;           ///< The bounding planes of the squares that tile the frame without overlap.
};

}  // namespace ssao
