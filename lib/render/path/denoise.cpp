// An à-trous wavelet filter that stops at edges of the geometry, and at changes that the noise cannot
// explain: Schied et al., "Spatiotemporal Variance-Guided Filtering" (2017). The light and its model are
// filtered alike and then divided, so that a dark texel has little say and no colour leaks. Neighbours are
// judged in opposite pairs, so that a slope stays one and does not turn into steps.

#include <array>
#include <glm/geometric.hpp>

#include "render/path/layer.h"
#include "render/path/microfacet.h"

namespace ssao::path {
namespace {

constexpr float kMinDemodulationAlbedo = 1e-9F;

// Tuned on a sunlit room, a knot, a car and balls of metal, at 16 paths a pixel against 256. With more,
// reflections blur, and with less, rooms keep their grain.
constexpr float kVarianceTolerance = 2.5F;
constexpr float kFirstGuideVarianceScale = 4;
constexpr float kOneSidedWeight = 0.35F;
constexpr float kNoiseVarianceBoost = 12;  // Tuned by eye on a hotel room that one window lights.

/// To one of each pair of opposite neighbours, and the weight of both.
constexpr std::array<std::pair<glm::ivec2, float>, 4> kTapPairs = {
    {{{1, 0}, 0.8F}, {{0, 1}, 0.8F}, {{1, 1}, 0.64F}, {{1, -1}, 0.64F}}};

struct LightEstimate {
  glm::vec3 light;
  glm::vec3 albedo;
  float weight;    ///< The model's mean; 0 where the layer has nothing.
  float variance;  ///< Of the factor.

  void add(const LightEstimate& other, float tapWeight) {
    light += other.light * tapWeight;
    albedo += other.albedo * tapWeight;
    weight += other.weight * tapWeight;
    variance += squared(other.weight * tapWeight) * other.variance;
  }

  /// For a sum that add() has made.
  [[nodiscard]] LightEstimate normalisedBy(float total) const {
    return {light / total, albedo / total, weight / total, variance / squared(weight)};
  }
};

/// A pixel's factor as its surroundings tell it. Judging by that, the filter spreads a rare bright path,
/// where it would else take it for an edge.
struct FilterGuide {
  float illumination;
  float variance;
};

/// About exp(-x), with a tail that ends.
float edgeStoppingWeight(float x) {
  return squared(squared(std::max(1 - x / 4, 0.0F)));
}

class Denoiser {
 public:
  explicit Denoiser(Layer& layer)
      : layer_(layer), estimates_(layer.size()), next_(layer.size()), guides_(layer.size()) {
    forEachPixel([&](glm::ivec2 pixel) {
      const LayerPixel& centre = layer.at(pixel);
      const float weight = mean(centre.demodulationAlbedo);
      next_.at(pixel) =
          estimates_.at(pixel) = {centre.light, centre.demodulationAlbedo,
                                  weight > kMinDemodulationAlbedo ? weight : 0, centre.variance};
    });
  }

  void run() {
    spreadVariance();
    for (const int step : {1, 2, 4, 8}) {
      forEachValidPixel([&](glm::ivec2 pixel) { guides_.at(pixel) = guideAt(pixel, step == 1); });
      forEachValidPixel([&](glm::ivec2 pixel) { next_.at(pixel) = filteredAt(pixel, step); });
      std::swap(estimates_, next_);
    }
    forEachValidPixel([&](glm::ivec2 pixel) {
      const LightEstimate& estimate = estimates_.at(pixel);
      LayerPixel& centre = layer_.at(pixel);
      for (int c = 0; c < 3; ++c) {
        if (estimate.albedo[c] > 0)
          centre.light[c] = centre.demodulationAlbedo[c] * (estimate.light[c] / estimate.albedo[c]);
      }
    });
  }

 private:
  template <typename Visit>
  void forEachPixel(const Visit& visit) const {
    parallelRanges(layer_.size().y, 8, [&](std::size_t first, std::size_t end) {
      for (glm::ivec2 pixel(0, first); pixel.y < static_cast<int>(end); ++pixel.y) {
        for (pixel.x = 0; pixel.x < layer_.size().x; ++pixel.x) visit(pixel);
      }
    });
  }

  template <typename Visit>
  void forEachValidPixel(const Visit& visit) const {
    forEachPixel([&](glm::ivec2 pixel) {
      if (estimates_.at(pixel).weight > 0) visit(pixel);
    });
  }

  /// From 0 to 1: how far a neighbour that is `step` away lies on the same surface.
  [[nodiscard]] float geometryWeight(const LayerPixel& centre, glm::ivec2 tap, int step) const {
    if (tap.x < 0 || tap.y < 0 || tap.x >= layer_.size().x || tap.y >= layer_.size().y ||
        estimates_.at(tap).weight == 0)
      return 0;
    const LayerPixel& other = layer_.at(tap);
    const glm::vec3 normalDifference = centre.normal - other.normal;
    return edgeStoppingWeight(glm::dot(normalDifference, normalDifference) +
                              squared(glm::dot(other.position - centre.position, centre.geometricNormal) /
                                      static_cast<float>(step)));
  }

  /// Where light is found by few paths, a patch in which none found it looks free of noise, and would stay as
  /// a dark speck. So no pixel has less variance than its surroundings, out to 7 pixels, and where those are
  /// mostly noise it counts for more.
  void spreadVariance() {
    Image2D<glm::vec2> around(layer_.size());  // The deviation and the factor.
    Image2D<glm::vec2> next(layer_.size());
    forEachValidPixel([&](glm::ivec2 pixel) {
      const LightEstimate& centre = estimates_.at(pixel);
      around.at(pixel) = {std::sqrt(centre.variance), mean(centre.light) / centre.weight};
    });
    for (const int step : {1, 2, 4}) {
      forEachValidPixel([&](glm::ivec2 pixel) { next.at(pixel) = meanAround(around, pixel, step); });
      std::swap(around, next);
    }
    forEachValidPixel([&](glm::ivec2 pixel) {
      const glm::vec2 centre = around.at(pixel);
      const float noisiness = squared(std::min(centre.x / std::max(centre.y, 1e-30F), 1.0F));
      float& variance = estimates_.at(pixel).variance;
      variance = std::max(variance, squared(centre.x)) * (1 + kNoiseVarianceBoost * noisiness);
    });
  }

  [[nodiscard]] glm::vec2 meanAround(const Image2D<glm::vec2>& values, glm::ivec2 pixel, int step) const {
    glm::vec3 sum = glm::vec3(values.at(pixel), 1) * estimates_.at(pixel).weight;
    for (const auto& [offset, weight] : kTapPairs) {
      for (const glm::ivec2 tap : {pixel + offset * step, pixel - offset * step}) {
        if (const float tapWeight = weight * geometryWeight(layer_.at(pixel), tap, step); tapWeight > 0)
          sum += glm::vec3(values.at(tap), 1) * (tapWeight * estimates_.at(tap).weight);
      }
    }
    return glm::vec2(sum) / sum.z;
  }

  /// After the first round, the estimate is smooth enough to be its own guide.
  [[nodiscard]] FilterGuide guideAt(glm::ivec2 pixel, bool isFirst) const {
    const LightEstimate& centre = estimates_.at(pixel);
    if (!isFirst) return {mean(centre.light) / centre.weight, centre.variance};
    LightEstimate sum = {};
    sum.add(centre, 1);
    for (const auto& [offset, weight] : kTapPairs) {
      for (const glm::ivec2 tap : {pixel + offset, pixel - offset}) {
        if (const float tapWeight = weight * geometryWeight(layer_.at(pixel), tap, 1); tapWeight > 0)
          sum.add(estimates_.at(tap), tapWeight);
      }
    }
    return {mean(sum.light) / sum.weight, kFirstGuideVarianceScale * sum.variance / squared(sum.weight)};
  }

  [[nodiscard]] LightEstimate filteredAt(glm::ivec2 pixel, int step) const {
    const FilterGuide& centre = guides_.at(pixel);
    const float epsilon = 1e-6F * squared(centre.illumination) + 1e-30F;
    LightEstimate sum = {};
    sum.add(estimates_.at(pixel), 1);
    float total = 1;
    for (const auto& [offset, weight] : kTapPairs) {
      const std::array taps = {pixel + offset * step, pixel - offset * step};
      const std::array geometryWeights = {geometryWeight(layer_.at(pixel), taps[0], step),
                                          geometryWeight(layer_.at(pixel), taps[1], step)};
      const std::array guides = {geometryWeights[0] > 0 ? guides_.at(taps[0]) : centre,
                                 geometryWeights[1] > 0 ? guides_.at(taps[1]) : centre};
      const auto illuminationWeight = [&](float illumination, float variance) {
        return edgeStoppingWeight(squared(illumination - centre.illumination) /
                                  (kVarianceTolerance * (centre.variance + variance) + epsilon));
      };
      const float pairWeight = std::min(geometryWeights[0], geometryWeights[1]) *
                               illuminationWeight((guides[0].illumination + guides[1].illumination) / 2,
                                                  (guides[0].variance + guides[1].variance) / 4);
      for (std::size_t side = 0; side < 2; ++side) {
        if (geometryWeights[side] == 0) continue;
        const float tapWeight =
            weight *
            std::max(pairWeight, kOneSidedWeight * geometryWeights[side] *
                                     illuminationWeight(guides[side].illumination, guides[side].variance));
        sum.add(estimates_.at(taps[side]), tapWeight);
        total += tapWeight;
      }
    }
    return sum.normalisedBy(total);
  }

  Layer& layer_;
  Image2D<LightEstimate> estimates_;
  Image2D<LightEstimate> next_;
  Image2D<FilterGuide> guides_;
};

}  // namespace

void denoise(Layer& layer) {
  for (int y = 0; y < layer.size().y; ++y) {
    if (std::any_of(layer.row(y), layer.row(y) + layer.size().x, [](const LayerPixel& pixel) {
          return mean(pixel.demodulationAlbedo) > kMinDemodulationAlbedo;
        }))
      return Denoiser(layer).run();
  }
}

}  // namespace ssao::path
