// Equirectangular (latitude-longitude) images: the mapping between directions and texels, bilinear lookup,
// resampling and blurring.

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

/// The Rec. 709 weights of linear red, green and blue.
inline constexpr glm::vec3 kLuminanceWeights(0.2126F, 0.7152F, 0.0722F);

inline float luminance(const glm::vec3& colour) {
  return kLuminanceWeights.r * colour.r + kLuminanceWeights.g * colour.g + kLuminanceWeights.b * colour.b;
}

/// Returns the equirectangular coordinates of a unit direction. Both run from 0 to 1, and v = 0 is +Y.
glm::vec2 directionToEquirect(const glm::vec3& direction);

/// Returns the unit direction at equirectangular coordinates. It is the inverse of directionToEquirect().
glm::vec3 equirectToDirection(glm::vec2 uv);

/// An equirectangular image with three floats per texel. It is twice as wide as it is high.
class EquirectMap {
 public:
  EquirectMap() = default;
  explicit EquirectMap(int height) : height_(height), texels_(texelCount() + 1, glm::vec3(0)) {}

  /// Builds a map by calling `valueAt` with the direction of each texel's centre, in parallel.
  EquirectMap(int height, const std::function<glm::vec3(const glm::vec3& direction)>& valueAt);

  /// Resamples an image of any `size` whose row 0 is the top. The energy of even the smallest light is
  /// preserved.
  EquirectMap(int height, glm::ivec2 size, const std::function<glm::vec3(int x, int y)>& pixelAt);

  [[nodiscard]] int width() const { return 2 * height_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] std::span<glm::vec3> texels() { return {texels_.data(), texelCount()}; }
  [[nodiscard]] std::span<const glm::vec3> texels() const { return {texels_.data(), texelCount()}; }
  [[nodiscard]] const glm::vec3& texel(int x, int y) const {
    return texels_[static_cast<std::size_t>(y) * width() + x];
  }
  [[nodiscard]] glm::vec3 texelDirection(int x, int y) const;
  /// Returns the solid angle of one texel in row `y`, in steradians.
  [[nodiscard]] float solidAngle(int y) const;

  /// The four texels of a bilinear lookup, and the weights of the second column and row. They are valid for
  /// any map of the same height.
  struct Taps {
    std::array<int, 2> rows;  ///< The index of the first texel in each row.
    std::array<int, 2> columns;
    glm::vec2 fraction;
  };

  [[nodiscard]] Taps tapsAt(glm::vec2 uv) const {
    if (!(uv.x >= 0 && uv.y >= 0)) uv = {};  // A zero-length direction gives NaNs.
    // The texel coordinates are increased by 1 to make them positive, so that truncation rounds down.
    const glm::vec2 shifted = uv * glm::vec2(width(), height_) + 0.5F;
    const glm::ivec2 second(shifted);
    return {.rows = {std::max(second.y - 1, 0) * width(), std::min(second.y, height_ - 1) * width()},
            .columns = {(second.x > 0 ? second.x : width()) - 1, second.x < width() ? second.x : 0},
            .fraction = shifted - glm::vec2(second)};
  }

  /// Interpolates the map bilinearly. The fourth component of the result is meaningless.
  [[nodiscard]] Float4 at(const Taps& taps) const {
    const auto inRow = [&](int row) {
      return lerpFloat4(loadFloat4(&texels_[row + taps.columns[0]].x),
                        loadFloat4(&texels_[row + taps.columns[1]].x), taps.fraction.x);
    };
    return lerpFloat4(inRow(taps.rows[0]), inRow(taps.rows[1]), taps.fraction.y);
  }
  [[nodiscard]] glm::vec3 at(glm::vec2 uv) const { return float4ToVec3(at(tapsAt(uv))); }

  /// Returns the mean over the sphere, weighted by solid angle.
  [[nodiscard]] glm::vec3 mean() const;

  [[nodiscard]] EquirectMap resized(int height) const;

  /// Returns the map convolved with `lobe`. Each texel becomes a mean of all texels, weighted by their solid
  /// angle and by `lobe` of the cosine of the angle to them. The lobe must decrease as the angle grows.
  [[nodiscard]] EquirectMap blurred(const std::function<float(float cosine)>& lobe) const;

 private:
  [[nodiscard]] std::size_t texelCount() const { return std::size_t{2} * height_ * height_; }

  int height_ = 0;
  std::vector<glm::vec3> texels_;  ///< Has one spare texel, because lookups load four floats at a time.
};

}  // namespace ssao
