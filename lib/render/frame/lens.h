// The camera's intrinsics: the mapping between pixels and view space.

#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

namespace ssao {

/// A perspective or orthographic projection. Pixel (0, 0) is at the bottom left, and depth is the distance
/// along -z, in model units.
struct Lens {
  glm::ivec2 size{};      ///< The size of the frame in pixels, including supersampling.
  float focalLength = 1;  ///< The pixels per model unit at depth 1, or at every depth if `ortho`.
  bool ortho = false;

  // Only the cpu device supports a `shift` or a `focalRatio` that differs from the default.
  glm::vec2 shift{};     ///< The offset of the principal point from the frame's centre, in pixels.
  float focalRatio = 1;  ///< The vertical focal length divided by the horizontal one.

  /// Returns the principal point, where the view axis meets the frame, in pixels.
  [[nodiscard]] glm::vec2 centre() const { return glm::vec2(size) * 0.5F + shift; }
  /// Returns the width of one pixel at this depth, in model units.
  [[nodiscard]] float pixelWidthAt(float depth) const { return (ortho ? 1 : depth) / focalLength; }
  /// Returns the view-space position of the pixel's centre at this depth.
  [[nodiscard]] glm::vec3 unproject(glm::ivec2 pixel, float depth) const {
    return {(glm::vec2(pixel) + 0.5F - centre()) / glm::vec2(1, focalRatio) * pixelWidthAt(depth), -depth};
  }
  /// Returns the lens of a frame that has one pixel for each `step` by `step` pixels of this one.
  [[nodiscard]] Lens downsampled(int step) const {
    return {.size = size / step,
            .focalLength = focalLength / static_cast<float>(step),
            .ortho = ortho,
            .shift = shift / static_cast<float>(step),
            .focalRatio = focalRatio};
  }
  bool operator==(const Lens&) const = default;
};

}  // namespace ssao
