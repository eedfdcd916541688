#pragma once

#include "render/path/layer.h"
#include "render/path/microfacet.h"

namespace ssao::path {

/// Sums up one layer of a pixel.
class LayerAccumulator {
 public:
  /// A surface that the pixel sees. `turn` is how far a neighbour's normal may differ from its own.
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

  /// One path's share of the light, and of the model.
  void addPath(const glm::vec3& light, float albedo) {
    light_ += light;
    moments_ +=
        glm::dvec3(double{mean(light)} * mean(light), double{mean(light)} * albedo, double{albedo} * albedo);
    ++paths_;
  }

  [[nodiscard]] const glm::vec3& light() const { return light_; }
  [[nodiscard]] const glm::vec3& albedo() const { return albedo_; }

  /// `side` is that of the pixel, in samples.
  [[nodiscard]] LayerPixel finish(float side) const {
    const float samples = side * side;
    if (!(weight_ > 0)) return {light_ / samples, {}, 0, {}, {}, {}};
    const double illumination = mean(light_) / weight_;
    // One path has no variance that can be seen, and is far from sure.
    const double squaredError =
        paths_ > 1
            ? (moments_[0] - 2 * illumination * moments_[1] + illumination * illumination * moments_[2]) *
                  paths_ / (paths_ - 1)
            : moments_[0];
    const glm::vec3 offset = offset_ / weight_;
    // A pixel on an outline lies between two surfaces, and so do its neighbours along that.
    const float planeTolerance =
        std::sqrt(squared(side * width_ / weight_) +
                  std::max(squaredOffset_ / weight_ - glm::dot(offset, offset), 0.0F));
    return {light_ / samples,
            albedo_ / samples,
            static_cast<float>(std::clamp(squaredError / (double{weight_} * weight_), 0.0, 1e30)),
            normal_ / weight_,
            origin_ + offset,
            geometricNormal_ / (weight_ * std::max(planeTolerance, 1e-12F))};
  }

 private:
  glm::vec3 light_{};
  glm::vec3 albedo_{};
  glm::dvec3 moments_{};
  int paths_ = 0;
  float weight_ = 0;
  glm::vec3 origin_{};
  glm::vec3 offset_{};
  float squaredOffset_ = 0;
  glm::vec3 normal_{};
  glm::vec3 geometricNormal_{};
  float width_ = 0;
};

}  // namespace ssao::path
