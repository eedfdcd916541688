// The noise filter for baked maps: a separable, edge-preserving blur that stays on one smooth surface.
//
// A texel takes its neighbours only in opposite pairs. A gradient therefore survives right up to the border
// of a UV island, where a one-sided window would leave a step across the seam. A narrow blur first estimates
// the noise-free values. A pair then gets less weight the further its estimated mean is from the texel's
// estimate, which keeps creases sharp.

#include <array>
#include <glm/ext/vector_uint2_sized.hpp>

#include "bake/maps/texel_map.h"
#include "core/base/parallel.h"
#include "render/path/open_image_denoise.h"

namespace ssao::bake {
namespace {

constexpr int kFilterRadius = 3;
/// The weight of each neighbour in the narrow blur, relative to the centre.
constexpr float kNarrowGaussian = 0.5F;
/// The weights of the wide blur by distance. Its sigma is about 1.8 texels.
constexpr std::array<float, kFilterRadius + 1> kWideGaussian = {1, 0.85F, 0.55F, 0.27F};
/// Scales the deviation that is treated as noise. A higher value blurs creases, and a lower one leaves noise.
/// `./dev bench bake` measures the effect.
constexpr float kEdgeTolerance = 0.3F;
constexpr int kFilterRounds = 2;

class TexelFilter {
 public:
  TexelFilter(const TexelMap& texels, int rays, bool isIrradiance)
      : size_(texels.size),
        isIrradiance_(isIrradiance),
        // Across an edge, the variance of stratified samples falls as n^-1.5 (Mitchell 1996).
        noiseScale_(kEdgeTolerance / (static_cast<float>(rays) * std::sqrt(static_cast<float>(rays)))),
        radii_(texels.states.size()),
        estimate_(radii_.size()),
        horizontal_(radii_.size()) {
    forEachTexel([&](std::size_t i, glm::ivec2 texel) {
      const glm::ivec2 maxRadius = glm::min(glm::min(texel, size_ - 1 - texel), kFilterRadius);
      radii_[i] = {smoothRadius(&texels.states[i], 1, TexelMap::kJoinsRight, maxRadius.x),
                   smoothRadius(&texels.states[i], size_.x, TexelMap::kJoinsBelow, maxRadius.y)};
    });
  }

  /// Filters one channel in place. Its values lie `stride` floats apart.
  void run(float* values, std::ptrdiff_t stride) {
    const std::ptrdiff_t row = size_.x;
    forEachTexel([&](std::size_t i, glm::ivec2) {
      horizontal_[i] = narrowBlur(values + i * stride, stride, radii_[i].x);
    });
    forEachTexel(
        [&](std::size_t i, glm::ivec2) { estimate_[i] = narrowBlur(&horizontal_[i], row, radii_[i].y); });
    forEachTexel([&](std::size_t i, glm::ivec2) {
      horizontal_[i] = wideBlur(values + i * stride, stride, &estimate_[i], 1, radii_[i].x);
    });
    forEachTexel([&](std::size_t i, glm::ivec2) {
      values[i * stride] = wideBlur(&horizontal_[i], row, &estimate_[i], row, radii_[i].y);
    });
  }

 private:
  template <typename Visit>
  void forEachTexel(const Visit& visit) const {
    parallelRanges(size_.y, 16, [&](std::size_t first, std::size_t end) {
      for (std::size_t y = first; y < end; ++y) {
        for (int x = 0; x < size_.x; ++x) visit(y * size_.x + x, glm::ivec2(x, y));
      }
    });
  }

  static float narrowBlur(const float* value, std::ptrdiff_t step, int radius) {
    return radius == 0
               ? *value
               : (*value + kNarrowGaussian * (value[step] + value[-step])) / (1 + 2 * kNarrowGaussian);
  }

  float wideBlur(const float* value, std::ptrdiff_t step, const float* estimate, std::ptrdiff_t estimateStep,
                 int radius) const {
    // A visibility p has the variance p(1 - p). Irradiance has no upper bound, so its noise is taken relative
    // to its own magnitude, and includes the noise of the bounces.
    constexpr float kIrradianceVariance = 12;
    constexpr float kMinVariance = 0.02F;
    const float variance = isIrradiance_ ? kIrradianceVariance : *estimate * (1 - *estimate) + kMinVariance;
    const float noise = variance * noiseScale_;
    const float magnitude = isIrradiance_ ? std::max(*estimate, 1e-9F) : 1;
    float change = 0;
    float totalWeight = 1;
    for (int k = 1; k <= radius; ++k) {
      const float deviation =
          ((estimate[k * estimateStep] + estimate[-k * estimateStep]) / 2 - *estimate) / magnitude;
      const float weight =
          kWideGaussian[k] * noise * noise / (noise * noise + deviation * deviation * deviation * deviation);
      change += weight * (value[k * step] + value[-k * step] - 2 * *value);
      totalWeight += 2 * weight;
    }
    return *value + change / totalWeight;
  }

  glm::ivec2 size_;
  bool isIrradiance_;
  float noiseScale_;
  Buffer<glm::u8vec2> radii_;  ///< How far each texel's window may extend in x and y.
  Buffer<float> estimate_;     ///< The result of the narrow blur.
  Buffer<float> horizontal_;   ///< The result of a horizontal pass, which the vertical pass reads.
};

}  // namespace

void filterTexels(TexelMap& texels, int rays, bool isIrradiance) {
  TexelFilter filter(texels, rays, isIrradiance);
  for (int round = 0; round < kFilterRounds; ++round) {
    for (int c = 0; c < texels.channels; ++c) filter.run(&texels.values[c], texels.channels);
  }
}

void denoiseLightmap(TexelMap& texels, bool repeats) {
  // The network knows nothing of UV islands, and would darken their borders if the gaps were left empty.
  constexpr int kPadding = 8;
  std::vector<std::uint8_t> states = texels.states;
  fillTexels(texels, kPadding, repeats);
  texels.states = std::move(states);
  path::runOpenImageDenoise({.size = texels.size,
                             .rowStride = static_cast<std::size_t>(texels.size.x),
                             .colour = texels.values.data()});
}

}  // namespace ssao::bake
