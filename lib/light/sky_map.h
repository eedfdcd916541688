#pragma once

#include <functional>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace ssao {

inline float luminance(const glm::vec3& colour) {
  return 0.2126F * colour.r + 0.7152F * colour.g + 0.0722F * colour.b;
}

/// Where a direction of unit length lies in a panorama: both run from 0 to 1, and the top is +Y.
glm::vec2 placeInSky(const glm::vec3& direction);
glm::vec3 directionInSky(glm::vec2 place);

/// Three values for every direction, as an equirectangular image that is twice as wide as high.
class SkyMap {
 public:
  SkyMap() = default;
  explicit SkyMap(int height) : height_(height), texels_(std::size_t{2} * height * height, glm::vec3(0)) {}

  /// From the direction of each texel's centre, on all cores.
  SkyMap(int height, const std::function<glm::vec3(const glm::vec3& direction)>& valueAt);

  /// From an image of any size, top row first. It keeps the light of even the smallest source.
  SkyMap(int height, glm::ivec2 size, const std::function<glm::vec3(int x, int y)>& pixelAt);

  [[nodiscard]] int width() const { return 2 * height_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] std::span<glm::vec3> texels() { return texels_; }
  [[nodiscard]] std::span<const glm::vec3> texels() const { return texels_; }
  [[nodiscard]] const glm::vec3& texel(int x, int y) const {
    return texels_[static_cast<std::size_t>(y) * width() + x];
  }
  [[nodiscard]] glm::vec3 directionOf(int x, int y) const;
  [[nodiscard]] float solidAngle(int y) const;

  /// Bilinear.
  [[nodiscard]] glm::vec3 at(glm::vec2 place) const;

  /// Over the sphere.
  [[nodiscard]] glm::vec3 mean() const;

  [[nodiscard]] SkyMap resized(int height) const;

  /// Each texel becomes a mean of the others, weighted by their solid angle and by what `lobe` makes of the
  /// cosine toward them. The lobe must fall with the angle.
  [[nodiscard]] SkyMap blurred(const std::function<float(float cosine)>& lobe) const;

 private:
  int height_ = 0;
  std::vector<glm::vec3> texels_;
};

}  // namespace ssao
