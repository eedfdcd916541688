// Image-based lighting: an environment map, prefiltered into tables for irradiance, glossy reflections and
// the importance sampling of shadow rays.

#pragma once

#include <array>
#include <vector>

#include "render/light/environment_map.h"

namespace ssao {

/// A value for each of the two parts of an environment map, which cast different shadows. The key is the
/// map's bright light sources, and the fill is everything else.
struct KeyAndFill {
  glm::vec3 key{};
  glm::vec3 fill{};

  /// Returns the total light after each part has been multiplied by its visibility, from 0 to 1.
  [[nodiscard]] glm::vec3 shadowedBy(const KeyAndFill& visibility) const {
    return key * visibility.key + fill * visibility.fill;
  }
};

/// A prefiltered environment map. All directions are unit vectors in the map's own axes.
class Environment {
 public:
  /// The number of cells along each side of keySamples().
  static constexpr int kKeySampleGridSize = 64;
  /// The number of prefiltered levels. Their roughnesses are evenly spaced from 0 to 1.
  static constexpr std::size_t kRoughnessLevels = 6;
  /// The number of cells along each edge of fillCube().
  static constexpr int kFillCubeSize = 16;

  struct KeySample {
    glm::vec3 direction;
    glm::vec3 colour;  ///< Normalised to a luminance of 1.
  };

  explicit Environment(EnvironmentMap map);

  [[nodiscard]] bool rotatesWithCamera() const { return rotatesWithCamera_; }
  [[nodiscard]] const std::string& hash() const { return hash_; }
  [[nodiscard]] bool isGrey() const { return isGrey_; }
  /// Returns whether any part of the map is bright enough to count as key light.
  [[nodiscard]] bool hasKey() const { return !keySamples_.empty(); }

  /// Returns the unfiltered map, with key and fill added together.
  [[nodiscard]] EquirectMap radiance() const;

  /// Returns the irradiance divided by pi, which is the radiance of an unshadowed white Lambertian surface.
  /// Under a uniform sky of 1, key and fill add up to 1.
  [[nodiscard]] KeyAndFill irradiance(const glm::vec3& normal) const;

  /// Returns the radiance around the reflected `direction`, prefiltered for a `roughness` from 0 to 1.
  [[nodiscard]] KeyAndFill reflection(const glm::vec3& direction, float roughness) const;

  // The accessors below expose the tables to the SIMD code.

  [[nodiscard]] const std::array<EquirectMap, kRoughnessLevels>& keyLevels() const { return key_; }
  [[nodiscard]] const std::array<EquirectMap, kRoughnessLevels>& fillLevels() const { return fill_; }

  /// Returns one map of irradiance vectors for each of red, green and blue. A texel holds the sum of the
  /// key's directions above that normal's horizon, weighted by their light. Its dot product with the normal
  /// is the irradiance, which stays exact between texels however small the sun is.
  [[nodiscard]] const std::array<EquirectMap, 3>& keyIrradianceVectors() const {
    return keyIrradianceVectors_;
  }

  /// Returns a square grid of samples that maps the unit square onto the key in proportion to its luminance.
  /// The mapping keeps neighbours together, so stratified points stay stratified.
  [[nodiscard]] const std::vector<KeySample>& keySamples() const { return keySamples_; }

  /// Returns the blurred fill, stored in the outer cells of a cubic grid. Every shadow ray looks up the fill,
  /// and a cube can be indexed without trigonometry.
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
