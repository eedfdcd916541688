// An à-trous wavelet filter after Schied et al., "Spatiotemporal Variance-Guided
// Filtering" (2017). It stops at geometric edges, and at differences that noise cannot explain.
//
// "Illumination" here means the light divided by its demodulation albedo. The light and the albedo are
// filtered with the same weights and divided afterwards, so that a dark texel has little influence and no
// colour leaks. Neighbours are weighted in opposite pairs, so that a gradient stays smooth and does not turn
// into steps.

#include "render/path/wavelet_filter.h"

#include <array>
#include <glm/geometric.hpp>

#include "render/light/microfacet.h"

namespace ssao::path {
namespace {

constexpr float kMinDemodulationAlbedo = 1e-9F;

// The next three constants were tuned on a sunlit room, a knot, a car and metal spheres, by comparing 16
// paths per pixel with 256. Larger values blur reflections, and smaller ones leave rooms grainy.

/// The squared difference in illumination, in multiples of the variance, at which a tap's weight is about
/// 1/e.
constexpr float kVarianceTolerance = 2.5F;
/// Scales up the variance of the first iteration's guide, which is a 3x3 mean.
constexpr float kFirstGuideVarianceScale = 4;
/// The weight of a tap that agrees with the centre on its own, when its pair of taps does not.
constexpr float kOneSidedWeight = 0.35F;

/// How much variance is added where the surroundings are mostly noise. It was tuned by eye on a hotel room
/// that is lit by one window.
constexpr float kNoiseVarianceBoost = 12;

/// The variance of the ripple that the iterations leave, as a fraction of the variance before them.
constexpr float kRippleVariance = 0.01F;

/// The 3x3 kernel as four pairs of opposite taps: the offset of one tap, and the weight of each.
constexpr std::array<std::pair<glm::ivec2, float>, 4> kTapPairs = {
    {{{1, 0}, 0.8F}, {{0, 1}, 0.8F}, {{1, 1}, 0.64F}, {{1, -1}, 0.64F}}};

/// A pixel's filtered state, or a weighted sum of such states.
struct LightEstimate {
  glm::vec3 light;
  glm::vec3 albedo;
  float weight;    ///< The mean of `albedo`, or 0 where the layer is empty.
  float variance;  ///< The variance of the illumination.

  void add(const LightEstimate& other, float tapWeight) {
    light += other.light * tapWeight;
    albedo += other.albedo * tapWeight;
    weight += other.weight * tapWeight;
    variance += squared(other.weight * tapWeight) * other.variance;
  }

  /// Turns a sum that add() has built into a mean. `total` is the sum of the tap weights.
  [[nodiscard]] LightEstimate normalisedBy(float total) const {
    return {.light = light / total,
            .albedo = albedo / total,
            .weight = weight / total,
            .variance = variance / squared(weight)};
  }
};

/// A pixel's illumination as estimated from its neighbourhood. Comparing these estimates lets the filter
/// spread a rare bright path, which it would otherwise mistake for an edge.
struct FilterGuide {
  float illumination;
  float variance;
};

/// Approximates exp(-x), but reaches 0 at x = 4.
float edgeStoppingWeight(float x) {
  return squared(squared(std::max(1 - x / 4, 0.0F)));
}

class WaveletFilter {
 public:
  explicit WaveletFilter(Layer& layer)
      : layer_(layer),
        estimates_(layer.size()),
        next_(layer.size()),
        guides_(layer.size()),
        noise_(layer.size()) {
    forEachPixel([&](glm::ivec2 pixel) {
      const LayerPixel& centre = layer.at(pixel);
      const float weight = mean(centre.demodulationAlbedo);
      next_.at(pixel) = estimates_.at(pixel) = {.light = centre.light,
                                                .albedo = centre.demodulationAlbedo,
                                                .weight = weight > kMinDemodulationAlbedo ? weight : 0,
                                                .variance = centre.variance};
    });
  }

  void run() {
    spreadVariance();
    // Each à-trous iteration doubles the distance between the taps.
    for (const int step : {1, 2, 4, 8}) {
      forEachValidPixel([&](glm::ivec2 pixel) { guides_.at(pixel) = guideAt(pixel, step == 1); });
      forEachValidPixel([&](glm::ivec2 pixel) { next_.at(pixel) = filteredAt(pixel, step); });
      std::swap(estimates_, next_);
    }
    for (const glm::ivec2 axis : {glm::ivec2(1, 0), glm::ivec2(0, 1)}) {
      forEachValidPixel([&](glm::ivec2 pixel) { next_.at(pixel) = withoutRipple(pixel, axis); });
      std::swap(estimates_, next_);
    }
    // Multiply the filtered illumination by each pixel's own albedo.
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

  /// Returns how well a tap `step` pixels away lies on the centre's surface, from 0 to 1. It compares their
  /// normals, and measures the tap's distance from the centre's plane.
  [[nodiscard]] float geometryWeight(const LayerPixel& centre, glm::ivec2 tap, int step) const {
    if (tap.x < 0 || tap.y < 0 || tap.x >= layer_.size().x || tap.y >= layer_.size().y ||
        estimates_.at(tap).weight == 0)
      return 0;
    const LayerPixel& other = layer_.at(tap);
    const glm::vec3 normalDifference = centre.normal - other.normal;
    const float planeDistance =
        glm::dot(other.position - centre.position, centre.geometricNormal) / static_cast<float>(step);
    return edgeStoppingWeight(glm::dot(normalDifference, normalDifference) + squared(planeDistance));
  }

  /// Raises each pixel's variance to at least that of its surroundings, out to 7 pixels, and further where
  /// they are mostly noise. Where few paths find the light, a patch in which none found it looks free of
  /// noise, and would otherwise remain as a dark speck.
  void spreadVariance() {
    Image2D<glm::vec2> around(layer_.size());  // Holds the standard deviation and the illumination.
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
      noise_.at(pixel) = variance =
          std::max(variance, squared(centre.x)) * (1 + kNoiseVarianceBoost * noisiness);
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

  /// Returns the guide for a pixel, which in the first iteration is a 3x3 mean. After that, the pixel's own
  /// estimate is smooth enough.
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

  /// Applies one à-trous iteration to a pixel, with taps that lie `step` pixels apart.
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
      // On a gradient, the mean of two opposite taps matches the centre even though neither tap does.
      const float pairWeight = std::min(geometryWeights[0], geometryWeights[1]) *
                               illuminationWeight((guides[0].illumination + guides[1].illumination) / 2,
                                                  (guides[0].variance + guides[1].variance) / 4);
      for (std::size_t side = 0; side < 2; ++side) {
        if (geometryWeights[side] == 0) continue;
        const float oneSidedWeight = kOneSidedWeight * geometryWeights[side] *
                                     illuminationWeight(guides[side].illumination, guides[side].variance);
        const float tapWeight = weight * std::max(pairWeight, oneSidedWeight);
        sum.add(estimates_.at(taps[side]), tapWeight);
        total += tapWeight;
      }
    }
    return sum.normalisedBy(total);
  }

  /// The first iteration leaves a part of the noise that alternates from pixel to pixel, and the later ones
  /// cannot remove it, since all their taps fall on the same phase. It would show as a grid. Subtracting a
  /// sixteenth of the fourth difference cancels exactly that frequency along `axis`, and hardly touches a
  /// gradient.
  [[nodiscard]] LightEstimate withoutRipple(glm::ivec2 pixel, glm::ivec2 axis) const {
    LightEstimate centre = estimates_.at(pixel);
    const auto illuminationOf = [](const LightEstimate& estimate) {
      return estimate.light / glm::max(estimate.albedo, 1e-30F);
    };
    const glm::vec3 own = illuminationOf(centre);
    glm::vec3 ripple = own * (6.0F / 16);
    float weight = 1;
    for (const auto& [distance, factor] : {std::pair(-2, 1.0F), {-1, -4.0F}, {1, -4.0F}, {2, 1.0F}}) {
      weight =
          std::min(weight, geometryWeight(layer_.at(pixel), pixel + axis * distance, std::abs(distance)));
      if (weight == 0) return centre;
      ripple += illuminationOf(estimates_.at(pixel + axis * distance)) * (factor / 16);
    }
    // More than such a remainder could be is a real detail.
    weight *=
        edgeStoppingWeight(glm::dot(ripple, ripple) / 3 / (kRippleVariance * noise_.at(pixel) + 1e-30F));
    centre.light = glm::max(own - ripple * weight, 0.0F) * centre.albedo;
    return centre;
  }

  Layer& layer_;
  Image2D<LightEstimate> estimates_;
  Image2D<LightEstimate> next_;
  Image2D<FilterGuide> guides_;
  Image2D<float> noise_;  ///< The variance of the illumination before any filtering.
};

}  // namespace

void applyWaveletFilter(Layer& layer) {
  // An empty layer is skipped, which saves allocating the filter's buffers.
  for (int y = 0; y < layer.size().y; ++y) {
    if (std::any_of(layer.row(y), layer.row(y) + layer.size().x, [](const LayerPixel& pixel) {
          return mean(pixel.demodulationAlbedo) > kMinDemodulationAlbedo;
        }))
      return WaveletFilter(layer).run();
  }
}

}  // namespace ssao::path
