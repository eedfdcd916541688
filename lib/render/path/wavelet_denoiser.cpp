// The built-in denoiser. It records each LightPart as a layer with guides of its own, filters the layers
// separately, and adds them up again.

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "render/path/denoiser.h"
#include "render/path/wavelet_filter.h"
#include "render/shading/compositor.h"

namespace ssao::path {
namespace {

using Layers = std::array<Layer, kLightPartCount>;

/// Accumulates one layer of one pixel. Surfaces are weighted by their demodulation albedo.
class LayerAccumulator {
 public:
  /// Adds a surface that the pixel sees. `albedo` is its demodulation albedo, and `normalTolerance` is how
  /// much a neighbour's normal may differ from its own.
  void addSurface(const Vertex& vertex, const glm::vec3& albedo, float normalTolerance) {
    const glm::vec3& position = vertex.position;
    const float weight = mean(albedo);
    if (weight_ == 0) origin_ = position;
    albedo_ += albedo;
    weight_ += weight;
    offset_ += (position - origin_) * weight;
    squaredOffset_ += glm::dot(position - origin_, position - origin_) * weight;
    normal_ += vertex.params.frame[2] * (weight / normalTolerance);
    geometricNormal_ += vertex.geometricNormal * weight;
    width_ += vertex.width * weight;
  }

  /// Adds one path's contribution to the light, and the part of the demodulation albedo that it accounts for.
  void addPath(const glm::vec3& light, float albedo) {
    light_ += light;
    moments_ +=
        glm::dvec3(double{mean(light)} * mean(light), double{mean(light)} * albedo, double{albedo} * albedo);
    ++paths_;
  }

  /// Returns the pixel's means and variance. `side` is the number of samples along one side of the pixel.
  [[nodiscard]] LayerPixel finish(float side) const {
    const float samples = side * side;
    LayerPixel pixel{};
    pixel.light = light_ / samples;
    if (!(weight_ > 0)) return pixel;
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
    pixel.demodulationAlbedo = albedo_ / samples;
    pixel.variance = static_cast<float>(std::clamp(squaredError / (double{weight_} * weight_), 0.0, 1e30));
    pixel.normal = normal_ / weight_;
    pixel.position = origin_ + offset;
    pixel.geometricNormal = geometricNormal_ / (weight_ * std::max(planeTolerance, 1e-12F));
    return pixel;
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

/// Returns how much a neighbour's normal may differ from a surface's. The smoother it is, the less.
float normalToleranceOf(LightPart part, const MaterialParams& params) {
  if (part != kSpecularPart) return part == kCatcherPart ? 1 : 0.5F;
  const float sharpestRoughness =
      params.clearcoat > 0 ? std::min(params.roughness, params.clearcoatRoughness + 0.2F) : params.roughness;
  return 0.08F + 0.5F * sharpestRoughness;
}

class LayerRecorder final : public GuideRecorder {
 public:
  LayerRecorder(Layers& layers, int supersample) : layers_(layers), side_(static_cast<float>(supersample)) {}

  void addSurface(LightPart part, const Vertex& vertex, const glm::vec3& expected) override {
    if (!layers_[part].empty())
      sums_[part].addSurface(vertex, expected, normalToleranceOf(part, vertex.params));
  }

  void addPath(LightPart part, const glm::vec3& light, float expected) override {
    if (!layers_[part].empty()) sums_[part].addPath(light, expected);
  }

  void finishPixel(glm::ivec2 pixel) override {
    for (std::size_t part = 0; part < kLightPartCount; ++part) {
      if (!layers_[part].empty()) layers_[part].at(pixel) = sums_[part].finish(side_);
    }
    sums_ = {};
  }

 private:
  Layers& layers_;
  float side_;
  std::array<LayerAccumulator, kLightPartCount> sums_;
};

class WaveletDenoiser final : public Denoiser {
 public:
  WaveletDenoiser(const FrameInput& input, bool filtersColour) : supersample_(input.shading.supersample) {
    const Shading& shading = input.shading;
    if (filtersColour) layers_[kDiffusePart] = Layer(shading.size);
    if (filtersColour && shading.isLit()) {
      for (const LightPart part : {kSpecularPart, kSecondaryPart}) layers_[part] = Layer(shading.size);
    }
    if (input.camera.ground && groundShowsOnlyShadow(shading)) layers_[kCatcherPart] = Layer(shading.size);
  }

  std::unique_ptr<GuideRecorder> makeRecorder() override {
    return std::make_unique<LayerRecorder>(layers_, supersample_);
  }

  void denoise(Frame& frame) override {
    for (Layer& layer : layers_) applyWaveletFilter(layer);
    parallelFor(frame.colour.size().y, [&](std::size_t y) {
      for (glm::ivec2 pixel(0, y); pixel.x < frame.colour.size().x; ++pixel.x) {
        const auto lightOf = [&](LightPart part) {
          return layers_[part].empty() ? glm::vec3(0) : layers_[part].at(pixel).light;
        };
        if (!layers_[kDiffusePart].empty())
          frame.colour.at(pixel) = lightOf(kDiffusePart) + lightOf(kSpecularPart) + lightOf(kSecondaryPart);
        if (!frame.catcher.empty()) frame.catcher.at(pixel).shadowed = lightOf(kCatcherPart).r;
      }
    });
  }

 private:
  int supersample_;
  Layers layers_;  ///< A layer is empty if the picture cannot have that light, or it is not filtered.
};

}  // namespace

std::unique_ptr<Denoiser> makeWaveletDenoiser(const FrameInput& input) {
  return std::make_unique<WaveletDenoiser>(input, /*filtersColour=*/true);
}

std::unique_ptr<Denoiser> makeCatcherDenoiser(const FrameInput& input) {
  return std::make_unique<WaveletDenoiser>(input, /*filtersColour=*/false);
}

}  // namespace ssao::path
