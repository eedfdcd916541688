#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "core/base/float4.h"

namespace ssao {

inline constexpr glm::vec3 kLuminanceWeights(0.2126F, 0.7152F, 0.0722F);

inline float luminance(const glm::vec3& colour) {
  return kLuminanceWeights.r * colour.r + kLuminanceWeights.g * colour.g + kLuminanceWeights.b * colour.b;
}

/// Where a direction of unit length lies in a panorama: both run from 0 to 1, and the top is +Y.
glm::vec2 directionToEquirect(const glm::vec3& direction);
glm::vec3 equirectToDirection(glm::vec2 uv);

/// Three values for every direction, as an equirectangular image that is twice as wide as high.
class EquirectMap {
 public:
  EquirectMap() = default;
  explicit EquirectMap(int height) : height_(height), texels_(texelCount() + 1, glm::vec3(0)) {}

  /// From the direction of each texel's centre, on all cores.
  EquirectMap(int height, const std::function<glm::vec3(const glm::vec3& direction)>& valueAt);

  /// From an image of any size, top row first. It keeps the light of even the smallest source.
  EquirectMap(int height, glm::ivec2 size, const std::function<glm::vec3(int x, int y)>& pixelAt);

  [[nodiscard]] int width() const { return 2 * height_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] std::span<glm::vec3> texels() { return {texels_.data(), texelCount()}; }
  [[nodiscard]] std::span<const glm::vec3> texels() const { return {texels_.data(), texelCount()}; }
  [[nodiscard]] const glm::vec3& texel(int x, int y) const {
    return texels_[static_cast<std::size_t>(y) * width() + x];
  }
  [[nodiscard]] glm::vec3 texelDirection(int x, int y) const;
  [[nodiscard]] float solidAngle(int y) const;

  /// The four texels around a place, in any map of this height.
  struct Taps {
    std::array<int, 2> rows;  ///< Their first texels.
    std::array<int, 2> columns;
    glm::vec2 fraction;
  };

  [[nodiscard]] Taps tapsAt(glm::vec2 uv) const {
    if (!(uv.x >= 0 && uv.y >= 0)) uv = {};  // From a direction of no length.
    // One more, so that truncation rounds down.
    const glm::vec2 shifted = uv * glm::vec2(width(), height_) + 0.5F;
    const glm::ivec2 second(shifted);
    return {{std::max(second.y - 1, 0) * width(), std::min(second.y, height_ - 1) * width()},
            {(second.x > 0 ? second.x : width()) - 1, second.x < width() ? second.x : 0},
            shifted - glm::vec2(second)};
  }

  /// Bilinear. The fourth value means nothing.
  [[nodiscard]] Float4 at(const Taps& taps) const {
    const auto inRow = [&](int row) {
      return lerpFloat4(loadFloat4(&texels_[row + taps.columns[0]].x),
                        loadFloat4(&texels_[row + taps.columns[1]].x), taps.fraction.x);
    };
    return lerpFloat4(inRow(taps.rows[0]), inRow(taps.rows[1]), taps.fraction.y);
  }
  [[nodiscard]] glm::vec3 at(glm::vec2 uv) const { return float4ToVec3(at(tapsAt(uv))); }

  /// Over the sphere.
  [[nodiscard]] glm::vec3 mean() const;

  [[nodiscard]] EquirectMap resized(int height) const;

  /// Each texel becomes a mean of the others, weighted by their solid angle and by what `lobe` makes of the
  /// cosine toward them. The lobe must fall with the angle.
  [[nodiscard]] EquirectMap blurred(const std::function<float(float cosine)>& lobe) const;

 private:
  [[nodiscard]] std::size_t texelCount() const { return std::size_t{2} * height_ * height_; }

  int height_ = 0;
  std::vector<glm::vec3> texels_;  ///< With one to spare, since each is loaded as four values.
};

}  // namespace ssao
