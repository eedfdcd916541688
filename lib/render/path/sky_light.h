#pragma once

#include "render/light/sky_map.h"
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
class SkyLight {
 public:
  explicit SkyLight(SkyMap radiance);

  /// If not, it is so even that it needs no samples.
  [[nodiscard]] bool hasSamples() const { return rows_.total() > 0; }
  [[nodiscard]] const glm::vec3& mean() const { return mean_; }

  [[nodiscard]] LightSample sample(glm::vec2 point) const;

  /// As if sample() had given that direction.
  [[nodiscard]] LightSample toward(const glm::vec3& direction) const;

 private:
  [[nodiscard]] float pdfIn(std::size_t column, std::size_t row, float sine) const;

  SkyMap radiance_;
  glm::vec3 mean_;
  Distribution rows_;
  std::vector<Distribution> columns_;
};

}  // namespace ssao::path
