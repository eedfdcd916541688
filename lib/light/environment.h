#pragma once

#include <array>
#include <vector>

#include "base/four.h"
#include "light/panorama.h"

namespace ssao {

/// A panorama's light comes in two parts that cast different shadows: its bright sources, and all the rest.
struct KeyAndFill {
  glm::vec3 key{};
  glm::vec3 fill{};

  /// What is left when each part is only so visible.
  [[nodiscard]] glm::vec3 through(const KeyAndFill& visible) const {
    return key * visible.key + fill * visible.fill;
  }
};

/// A panorama, prepared for lighting. Directions are in its own axes, and of unit length.
class Environment {
 public:
  struct KeySample {
    glm::vec3 direction;
    Four colour;  ///< With a luminance of 1.
  };

  explicit Environment(Panorama panorama);

  [[nodiscard]] bool turnsWithCamera() const { return turnsWithCamera_; }
  [[nodiscard]] const std::string& hash() const { return hash_; }
  [[nodiscard]] bool isGrey() const { return isGrey_; }
  [[nodiscard]] bool hasKey() const { return !keySamples_.empty(); }

  /// Key and fill together, unblurred.
  [[nodiscard]] SkyMap radiance() const;

  /// On a matte white surface that nothing shades: 1 in all under a sky of 1.
  [[nodiscard]] KeyAndFill irradiance(const glm::vec3& normal) const {
    return irradiance(normal, placeInSky(normal));
  }

  /// What a mirror of this roughness shows around a reflected direction.
  [[nodiscard]] KeyAndFill reflection(const glm::vec3& direction, float roughness) const {
    return reflectionAt(placeInSky(direction), roughness);
  }

  /// The same two, for a caller that has the direction's place in the sky.
  [[nodiscard]] KeyAndFill irradiance(const glm::vec3& normal, glm::vec2 place) const;
  [[nodiscard]] KeyAndFill reflectionAt(glm::vec2 place, float roughness) const;

  /// Maps the unit square onto the key, in proportion to its luminance. Neighbours stay neighbours, so
  /// stratified points stay so.
  [[nodiscard]] const KeySample& sampleKey(float u, float v) const {
    return keySamples_[static_cast<int>(v * kSampleSide) * kSampleSide + static_cast<int>(u * kSampleSide)];
  }

  /// The fill around each of four directions, softened.
  void fillToward(Four x, Four y, Four z, Four* colours) const {
    const Four longest = greater(greater(magnitude(x), magnitude(y)), greater(magnitude(z), fourOf(1e-9F)));
    const Four scale = 0.4999F * kCubeSide / longest;
    const auto cell = [&](Four value) {
      return __builtin_convertvector(greater(value * scale + 0.5F * kCubeSide, Four{}), FourInts) &
             (kCubeSide - 1);
    };
    const FourInts cells = (cell(z) * kCubeSide + cell(y)) * kCubeSide + cell(x);
    for (int i = 0; i < 4; ++i) colours[i] = fillCube_[cells[i]];
  }

 private:
  static constexpr int kSampleSide = 64;
  static constexpr std::size_t kLevels = 6;  ///< Of roughness, evenly from 0 to 1.
  static constexpr int kCubeSide = 16;

  void drawKeySamples();
  void sumKey();
  void tabulateFill();

  bool turnsWithCamera_;
  std::string hash_;
  bool isGrey_ = true;
  std::array<SkyMap, kLevels> key_;
  std::array<SkyMap, kLevels> fill_;
  std::vector<KeySample> keySamples_;

  /// For red, green and blue: the sum of the key's directions above a normal's horizon. Its product with the
  /// normal is the irradiance, and stays exact between the texels, however small the sun.
  std::array<SkyMap, 3> keySums_;

  /// Only its outer cells are read. Every ray looks here, and a cube needs no trigonometry.
  std::vector<Four> fillCube_;
};

}  // namespace ssao
