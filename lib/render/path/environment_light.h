// Importance sampling of an environment map for the path tracer, and the result type of all light sampling.

#pragma once

#include "render/light/equirect_map.h"
#include "render/path/distribution.h"

namespace ssao::path {

/// The light that arrives from one sampled direction.
struct LightSample {
  glm::vec3 direction{};
  glm::vec3 radiance{};  ///< The radiance before any shadowing.
  float pdf = 0;         ///< With respect to solid angle. It is 0 if sampling failed.
  float distance = std::numeric_limits<float>::max();
};

/// An environment map that can be importance-sampled, with directions in the map's own axes. Only the light
/// above the map's mean is sampled, because BSDF samples find the rest (Karlík et al., "MIS Compensation",
/// 2019).
class EnvironmentLight {
 public:
  explicit EnvironmentLight(EquirectMap radiance);

  /// Returns false if the map is so uniform that BSDF sampling alone is enough.
  [[nodiscard]] bool needsSampling() const { return marginal_.total() > 0; }
  [[nodiscard]] const glm::vec3& mean() const { return mean_; }

  /// Samples a direction, given a point `u` in the unit square. needsSampling() must be true.
  [[nodiscard]] LightSample sample(glm::vec2 u) const;

  /// Returns the radiance from `direction`, and the pdf with which sample() would choose it.
  [[nodiscard]] LightSample evaluate(const glm::vec3& direction) const;

 private:
  /// Returns the solid-angle pdf within a texel. `sine` is the sine of the polar angle.
  [[nodiscard]] float texelPdf(std::size_t column, std::size_t row, float sine) const;

  EquirectMap radiance_;
  glm::vec3 mean_;
  DiscreteDistribution marginal_;                   ///< Chooses a row.
  std::vector<DiscreteDistribution> conditionals_;  ///< Each chooses a column within one row.
};

}  // namespace ssao::path
