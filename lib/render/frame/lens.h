#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

namespace ssao {

/// How pixels and view space map to each other. Depth is the distance along -z, in model units.
struct Lens {
  glm::ivec2 size{};
  float focalLength = 1;  ///< Pixels in one unit: at depth 1, or at any depth if orthographic.
  bool ortho = false;

  // Only the cpu device has these.
  glm::vec2 shift{};     ///< From the frame's centre to the view axis, in pixels.
  float focalRatio = 1;  ///< The focal length upward, over that across.

  [[nodiscard]] glm::vec2 centre() const { return glm::vec2(size) * 0.5F + shift; }
  [[nodiscard]] float pixelWidthAt(float depth) const { return (ortho ? 1 : depth) / focalLength; }
  [[nodiscard]] glm::vec3 unproject(glm::ivec2 pixel, float depth) const {
    return {(glm::vec2(pixel) + 0.5F - centre()) / glm::vec2(1, focalRatio) * pixelWidthAt(depth), -depth};
  }
  /// With one pixel for each `step` by `step` of these.
  [[nodiscard]] Lens downsampled(int step) const {
    return {size / step, focalLength / static_cast<float>(step), ortho, shift / static_cast<float>(step),
            focalRatio};
  }
  bool operator==(const Lens&) const = default;
};

}  // namespace ssao
