#pragma once

#include "render/light/equirect_map.h"
#include "render/path/distribution.h"

namespace ssao::path {

/// Light from one direction, as a sampler chose it.
struct LightSample {
  glm::vec3 direction{};
  glm::vec3 radiance{};
  float pdf = 0;  ///< Over the solid angle; 0 if there is no sample.
  float distance = std::numeric_limits<float>::max();
};

/// A panorama that can be sampled, in its own axes. Samples go where it is brighter than its mean, since
/// those of a surface find the rest (Karlík et al., "MIS Compensation", 2019).
class EnvironmentLight {
 public:
  explicit EnvironmentLight(EquirectMap radiance);

  /// If not, it is so even that it needs no samples.
  [[nodiscard]] bool needsSampling() const { return marginal_.total() > 0; }
  [[nodiscard]] const glm::vec3& mean() const { return mean_; }

  [[nodiscard]] LightSample sample(glm::vec2 u) const;

  /// As if sample() had given that direction.
  [[nodiscard]] LightSample evaluate(const glm::vec3& direction) const;

 private:
  [[nodiscard]] float texelPdf(std::size_t column, std::size_t row, float sine) const;

  EquirectMap radiance_;
  glm::vec3 mean_;
  DiscreteDistribution marginal_;
  std::vector<DiscreteDistribution> conditionals_;
};

}  // namespace ssao::path
