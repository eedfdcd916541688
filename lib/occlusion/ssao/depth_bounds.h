#pragma once

#include "frame/gbuffer.h"

namespace ssao {

/// Planes that nothing in a part of the frame stands in front of. On screen a plane's inverse depth is
/// linear, so each is two slopes, and the value at the part's first pixel.
struct DepthBounds {
  static constexpr int kCellSide = 16;
  static constexpr int kSquareSide = 4 * kCellSide;

  /// `depths` is of the whole frame.
  explicit DepthBounds(const Plane<float>& depths);

  glm::ivec2 counts;
  Buffer<glm::vec3> cells;
  Buffer<float> nearest;      ///< The least depth in each cell.
  Buffer<glm::vec3> squares;  ///< One starts at each cell.
};

}  // namespace ssao
