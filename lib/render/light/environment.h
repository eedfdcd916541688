#pragma once

#include <array>
#include <vector>

#include "render/light/environment_map.h"

namespace ssao {

/// A panorama's light comes in two parts that cast different shadows: its bright sources, and all the rest.
struct KeyAndFill {
  glm::vec3 key{};
  glm::vec3 fill{};

  /// What is left when each part is only so visible.
  [[nodiscard]] glm::vec3 shadowedBy(const KeyAndFill& visibility) const {
    return key * visibility.key + fill * visibility.fill;
  }
};

/// A panorama, prepared for lighting. Directions are in its own axes, and of unit length.
class Environment {
 public:
  static constexpr int kKeySampleGridSize = 64;
  static constexpr std::size_t kRoughnessLevels = 6;  ///< Of roughness, evenly from 0 to 1.
  static constexpr int kFillCubeSize = 16;

  struct KeySample {
    glm::vec3 direction;
    glm::vec3 colour;  ///< With a luminance of 1.
  };

  explicit Environment(EnvironmentMap map);

  [[nodiscard]] bool rotatesWithCamera() const { return rotatesWithCamera_; }
  [[nodiscard]] const std::string& hash() const { return hash_; }
  [[nodiscard]] bool isGrey() const { return isGrey_; }
  [[nodiscard]] bool hasKey() const { return !keySamples_.empty(); }

  /// Key and fill together, unblurred.
  [[nodiscard]] EquirectMap radiance() const;

  /// On a matte white surface that nothing shades: 1 in all under a sky of 1.
  [[nodiscard]] KeyAndFill irradiance(const glm::vec3& normal) const;

  /// What a mirror of this roughness shows around a reflected direction.
  [[nodiscard]] KeyAndFill reflection(const glm::vec3& direction, float roughness) const;

  // The tables, for vector code.

  [[nodiscard]] const std::array<EquirectMap, kRoughnessLevels>& keyLevels() const { return key_; }
  [[nodiscard]] const std::array<EquirectMap, kRoughnessLevels>& fillLevels() const { return fill_; }

  /// For red, green and blue: the sum of the key's directions above a normal's horizon. Its product with the
  /// normal is the irradiance, and stays exact between the texels, however small the sun.
  [[nodiscard]] const std::array<EquirectMap, 3>& keyIrradianceVectors() const {
    return keyIrradianceVectors_;
  }

  /// A grid that maps the unit square onto the key, in proportion to its luminance. Neighbours stay
  /// neighbours, so stratified points stay so.
  [[nodiscard]] const std::vector<KeySample>& keySamples() const { return keySamples_; }

  /// The fill, softened, in the outer cells of a cube. Every ray looks here, and a cube needs no
  /// trigonometry.
  [[nodiscard]] const std::vector<glm::vec3>& fillCube() const { return fillCube_; }

 private:
  void buildKeySamples();
  void buildKeyIrradianceVectors();
  void buildFillCube();

  bool rotatesWithCamera_;
  std::string hash_;
  bool isGrey_ = true;
  std::array<EquirectMap, kRoughnessLevels> key_;
  std::array<EquirectMap, kRoughnessLevels> fill_;
  std::vector<KeySample> keySamples_;
  std::array<EquirectMap, 3> keyIrradianceVectors_;
  std::vector<glm::vec3> fillCube_;
};

}  // namespace ssao
