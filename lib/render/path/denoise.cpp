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

constexpr float kLeastModel = 1e-9F;

// Tuned on a sunlit room, a knot, a car and balls of metal, at 16 paths a pixel against 256. With more,
// reflections blur, and with less, rooms keep their grain.
constexpr float kVariancesAllowed = 2.5F;
constexpr float kSlackOfGuide = 4;
constexpr float kSayOfOneSide = 0.35F;
constexpr float kDoubtOfNoise = 12;  // Tuned by eye on a hotel room that one window lights.

/// To one of each pair of opposite neighbours, and the weight of both.
constexpr std::array<std::pair<glm::ivec2, float>, 4> kPairs = {
    {{{1, 0}, 0.8F}, {{0, 1}, 0.8F}, {{1, 1}, 0.64F}, {{1, -1}, 0.64F}}};

struct Estimate {
  glm::vec3 light;
  glm::vec3 model;
  float weight;    ///< The model's mean; 0 where the layer has nothing.
  float variance;  ///< Of the factor.

  void add(const Estimate& other, float share) {
    light += other.light * share;
    model += other.model * share;
    weight += other.weight * share;
    variance += squared(other.weight * share) * other.variance;
  }

  /// For a sum that add() has made.
  [[nodiscard]] Estimate over(float total) const {
    return {light / total, model / total, weight / total, variance / squared(weight)};
  }
};

/// A pixel's factor as its surroundings tell it. Judging by that, the filter spreads a rare bright path,
/// where it would else take it for an edge.
struct Guide {
  float factor;
  float variance;
};

/// About exp(-x), with a tail that ends.
float falloff(float x) {
  return squared(squared(std::max(1 - x / 4, 0.0F)));
}

class Denoiser {
 public:
  explicit Denoiser(Layer& layer)
      : layer_(layer), estimates_(layer.size()), next_(layer.size()), guides_(layer.size()) {
    forEachPixel([&](glm::ivec2 pixel) {
      const LayerPixel& own = layer.at(pixel);
      const float weight = mean(own.model);
      next_.at(pixel) =
          estimates_.at(pixel) = {own.light, own.model, weight > kLeastModel ? weight : 0, own.variance};
    });
  }

  void run() {
    spreadVariance();
    for (const int step : {1, 2, 4, 8}) {
      forEachKnown([&](glm::ivec2 pixel) { guides_.at(pixel) = guideAt(pixel, step == 1); });
      forEachKnown([&](glm::ivec2 pixel) { next_.at(pixel) = filteredAt(pixel, step); });
      std::swap(estimates_, next_);
    }
    forEachKnown([&](glm::ivec2 pixel) {
      const Estimate& estimate = estimates_.at(pixel);
      LayerPixel& own = layer_.at(pixel);
      for (int c = 0; c < 3; ++c) {
        if (estimate.model[c] > 0) own.light[c] = own.model[c] * (estimate.light[c] / estimate.model[c]);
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
  void forEachKnown(const Visit& visit) const {
    forEachPixel([&](glm::ivec2 pixel) {
      if (estimates_.at(pixel).weight > 0) visit(pixel);
    });
  }

  /// From 0 to 1: how far a neighbour that is `step` away lies on the same surface.
  [[nodiscard]] float likeness(const LayerPixel& own, glm::ivec2 tap, int step) const {
    if (tap.x < 0 || tap.y < 0 || tap.x >= layer_.size().x || tap.y >= layer_.size().y ||
        estimates_.at(tap).weight == 0)
      return 0;
    const LayerPixel& other = layer_.at(tap);
    const glm::vec3 turn = own.normal - other.normal;
    return falloff(glm::dot(turn, turn) +
                   squared(glm::dot(other.position - own.position, own.facet) / static_cast<float>(step)));
  }

  /// Where light is found by few paths, a patch in which none found it looks free of noise, and would stay as
  /// a dark speck. So no pixel has less variance than its surroundings, out to 7 pixels, and where those are
  /// mostly noise it counts for more.
  void spreadVariance() {
    Plane<glm::vec2> around(layer_.size());  // The deviation and the factor.
    Plane<glm::vec2> next(layer_.size());
    forEachKnown([&](glm::ivec2 pixel) {
      const Estimate& own = estimates_.at(pixel);
      around.at(pixel) = {std::sqrt(own.variance), mean(own.light) / own.weight};
    });
    for (const int step : {1, 2, 4}) {
      forEachKnown([&](glm::ivec2 pixel) { next.at(pixel) = meanAround(around, pixel, step); });
      std::swap(around, next);
    }
    forEachKnown([&](glm::ivec2 pixel) {
      const glm::vec2 own = around.at(pixel);
      const float noisiness = squared(std::min(own.x / std::max(own.y, 1e-30F), 1.0F));
      float& variance = estimates_.at(pixel).variance;
      variance = std::max(variance, squared(own.x)) * (1 + kDoubtOfNoise * noisiness);
    });
  }

  [[nodiscard]] glm::vec2 meanAround(const Plane<glm::vec2>& values, glm::ivec2 pixel, int step) const {
    glm::vec3 sum = glm::vec3(values.at(pixel), 1) * estimates_.at(pixel).weight;
    for (const auto& [offset, weight] : kPairs) {
      for (const glm::ivec2 tap : {pixel + offset * step, pixel - offset * step}) {
        if (const float share = weight * likeness(layer_.at(pixel), tap, step); share > 0)
          sum += glm::vec3(values.at(tap), 1) * (share * estimates_.at(tap).weight);
      }
    }
    return glm::vec2(sum) / sum.z;
  }

  /// After the first round, the estimate is smooth enough to be its own guide.
  [[nodiscard]] Guide guideAt(glm::ivec2 pixel, bool isFirst) const {
    const Estimate& own = estimates_.at(pixel);
    if (!isFirst) return {mean(own.light) / own.weight, own.variance};
    Estimate sum = {};
    sum.add(own, 1);
    for (const auto& [offset, weight] : kPairs) {
      for (const glm::ivec2 tap : {pixel + offset, pixel - offset}) {
        if (const float share = weight * likeness(layer_.at(pixel), tap, 1); share > 0)
          sum.add(estimates_.at(tap), share);
      }
    }
    return {mean(sum.light) / sum.weight, kSlackOfGuide * sum.variance / squared(sum.weight)};
  }

  [[nodiscard]] Estimate filteredAt(glm::ivec2 pixel, int step) const {
    const Guide& own = guides_.at(pixel);
    const float least = 1e-6F * squared(own.factor) + 1e-30F;
    Estimate sum = {};
    sum.add(estimates_.at(pixel), 1);
    float total = 1;
    for (const auto& [offset, weight] : kPairs) {
      const std::array taps = {pixel + offset * step, pixel - offset * step};
      const std::array alike = {likeness(layer_.at(pixel), taps[0], step),
                                likeness(layer_.at(pixel), taps[1], step)};
      const std::array guides = {alike[0] > 0 ? guides_.at(taps[0]) : own,
                                 alike[1] > 0 ? guides_.at(taps[1]) : own};
      const auto agreement = [&](float factor, float variance) {
        return falloff(squared(factor - own.factor) /
                       (kVariancesAllowed * (own.variance + variance) + least));
      };
      const float asPair =
          std::min(alike[0], alike[1]) *
          agreement((guides[0].factor + guides[1].factor) / 2, (guides[0].variance + guides[1].variance) / 4);
      for (std::size_t side = 0; side < 2; ++side) {
        if (alike[side] == 0) continue;
        const float share =
            weight * std::max(asPair, kSayOfOneSide * alike[side] *
                                          agreement(guides[side].factor, guides[side].variance));
        sum.add(estimates_.at(taps[side]), share);
        total += share;
      }
    }
    return sum.over(total);
  }

  Layer& layer_;
  Plane<Estimate> estimates_;
  Plane<Estimate> next_;
  Plane<Guide> guides_;
};

}  // namespace

void denoise(Layer& layer) {
  for (int y = 0; y < layer.size().y; ++y) {
    if (std::any_of(layer.row(y), layer.row(y) + layer.size().x,
                    [](const LayerPixel& pixel) { return mean(pixel.model) > kLeastModel; }))
      return Denoiser(layer).run();
  }
}

}  // namespace ssao::path
