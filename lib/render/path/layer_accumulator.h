// Accumulates the paths and surfaces of one pixel into the input of the denoiser.

#pragma once

#include "render/path/layer.h"
#include "render/path/microfacet.h"

namespace ssao::path {

/// Accumulates one layer of one pixel. Surfaces are weighted by their demodulation albedo.
class LayerAccumulator {
 public:
  /// Adds a surface that the pixel sees. `albedo` is its demodulation albedo, `width` is the width of a
  /// sample there in model units, and `normalTolerance` is how much a neighbour's normal may differ from
  /// `normal`.
  void addSurface(const glm::vec3& albedo, const glm::vec3& position, const glm::vec3& normal,
                  const glm::vec3& geometricNormal, float width, float normalTolerance) {
    const float weight = mean(albedo);
    if (weight_ == 0) origin_ = position;
    albedo_ += albedo;
    weight_ += weight;
    offset_ += (position - origin_) * weight;
    squaredOffset_ += glm::dot(position - origin_, position - origin_) * weight;
    normal_ += normal * (weight / normalTolerance);
    geometricNormal_ += geometricNormal * weight;
    width_ += width * weight;
  }

  /// Adds one path's contribution to the light, and the part of the demodulation albedo that it accounts for.
  void addPath(const glm::vec3& light, float albedo) {
    light_ += light;
    moments_ +=
        glm::dvec3(double{mean(light)} * mean(light), double{mean(light)} * albedo, double{albedo} * albedo);
    ++paths_;
  }

  [[nodiscard]] const glm::vec3& light() const { return light_; }
  [[nodiscard]] const glm::vec3& albedo() const { return albedo_; }

  /// Returns the pixel's means and variance. `side` is the number of samples along one side of the pixel.
  [[nodiscard]] LayerPixel finish(float side) const {
    const float samples = side * side;
    if (!(weight_ > 0))
      return {.light = light_ / samples,
              .demodulationAlbedo = {},
              .variance = 0,
              .normal = {},
              .position = {},
              .geometricNormal = {}};
    const double illumination = mean(light_) / weight_;
    // A single path has no measurable variance, so its error is taken to be as large as its value.
    const double squaredError =
        paths_ > 1
            ? (moments_[0] - 2 * illumination * moments_[1] + illumination * illumination * moments_[2]) *
                  paths_ / (paths_ - 1)
            : moments_[0];
    const glm::vec3 offset = offset_ / weight_;
    // A pixel on a silhouette lies between two surfaces, as do its neighbours along that silhouette. The
    // tolerance therefore includes the spread of the positions, as well as the pixel's width.
    const float planeTolerance =
        std::sqrt(squared(side * width_ / weight_) +
                  std::max(squaredOffset_ / weight_ - glm::dot(offset, offset), 0.0F));
    return {.light = light_ / samples,
            .demodulationAlbedo = albedo_ / samples,
            .variance = static_cast<float>(std::clamp(squaredError / (double{weight_} * weight_), 0.0, 1e30)),
            .normal = normal_ / weight_,
            .position = origin_ + offset,
            .geometricNormal = geometricNormal_ / (weight_ * std::max(planeTolerance, 1e-12F))};
  }

 private:
  glm::vec3 light_{};
  glm::vec3 albedo_{};
  glm::dvec3 moments_{};  ///< The sums of light * light, light * albedo and albedo * albedo over the paths.
  int paths_ = 0;
  float weight_ = 0;
  glm::vec3 origin_{};  ///< The first position. Summing offsets from it preserves precision.
  glm::vec3 offset_{};
  float squaredOffset_ = 0;
  glm::vec3 normal_{};
  glm::vec3 geometricNormal_{};
  float width_ = 0;
};

}  // namespace ssao::path
