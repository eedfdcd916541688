// A texel takes its neighbours only in opposite pairs. A slope then stays as it is up to the rim of an
// island, where a window that leans inward would leave a step across the seam. A pair counts less the further
// its mean is from the texel, by a first estimate of all three, so creases stay sharp.

#include <array>
#include <glm/ext/vector_uint2_sized.hpp>

#include "bake/maps/texels.h"
#include "core/base/parallel.h"

namespace ssao::bake {
namespace {

constexpr int kReach = 3;
constexpr float kNarrowGaussian = 0.5F;
constexpr std::array<float, kReach + 1> kWideGaussian = {1, 0.85F, 0.55F,
                                                         0.27F};  // A sigma of about 1.8 texels.
constexpr float kVariancesAllowed = 0.3F;  // More blurs creases, and less leaves noise: see ./dev bench bake.
constexpr int kRounds = 2;

class Filter {
 public:
  Filter(const Texels& texels, int rays, bool isLight)
      : size_(texels.size),
        isLight_(isLight),
        // Across an edge, the variance of stratified samples falls as n^-1.5 (Mitchell 1996).
        perRays_(kVariancesAllowed / (static_cast<float>(rays) * std::sqrt(static_cast<float>(rays)))),
        reaches_(texels.states.size()),
        estimate_(reaches_.size()),
        halfway_(reaches_.size()) {
    forEachTexel([&](std::size_t i, glm::ivec2 texel) {
      const glm::ivec2 most = glm::min(glm::min(texel, size_ - 1 - texel), kReach);
      reaches_[i] = {joinedReach(&texels.states[i], 1, Texels::kJoinsRight, most.x),
                     joinedReach(&texels.states[i], size_.x, Texels::kJoinsBelow, most.y)};
    });
  }

  /// The values are `stride` apart.
  void run(float* values, std::ptrdiff_t stride) {
    const std::ptrdiff_t row = size_.x;
    forEachTexel(
        [&](std::size_t i, glm::ivec2) { halfway_[i] = narrow(values + i * stride, stride, reaches_[i].x); });
    forEachTexel([&](std::size_t i, glm::ivec2) { estimate_[i] = narrow(&halfway_[i], row, reaches_[i].y); });
    forEachTexel([&](std::size_t i, glm::ivec2) {
      halfway_[i] = wide(values + i * stride, stride, &estimate_[i], 1, reaches_[i].x);
    });
    forEachTexel([&](std::size_t i, glm::ivec2) {
      values[i * stride] = wide(&halfway_[i], row, &estimate_[i], row, reaches_[i].y);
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

  static float narrow(const float* value, std::ptrdiff_t step, int reach) {
    return reach == 0 ? *value
                      : (*value + kNarrowGaussian * (value[step] + value[-step])) / (1 + 2 * kNarrowGaussian);
  }

  float wide(const float* value, std::ptrdiff_t step, const float* estimate, std::ptrdiff_t estimateStep,
             int reach) const {
    // Light has no upper bound, so its noise goes by its own size, and is that of bounces too.
    constexpr float kNoiseOfLight = 12;
    const float noise = (isLight_ ? kNoiseOfLight : *estimate * (1 - *estimate) + 0.02F) * perRays_;
    const float unit = isLight_ ? std::max(*estimate, 1e-9F) : 1;
    float change = 0;
    float total = 1;
    for (int k = 1; k <= reach; ++k) {
      const float bend = ((estimate[k * estimateStep] + estimate[-k * estimateStep]) / 2 - *estimate) / unit;
      const float weight = kWideGaussian[k] * noise * noise / (noise * noise + bend * bend * bend * bend);
      change += weight * (value[k * step] + value[-k * step] - 2 * *value);
      total += 2 * weight;
    }
    return *value + change / total;
  }

  glm::ivec2 size_;
  bool isLight_;
  float perRays_;
  Buffer<glm::u8vec2> reaches_;
  Buffer<float> estimate_;
  Buffer<float> halfway_;
};

}  // namespace

void filterTexels(Texels& texels, int rays, bool isLight) {
  Filter filter(texels, rays, isLight);
  for (int round = 0; round < kRounds; ++round) {
    for (int c = 0; c < texels.channels; ++c) filter.run(&texels.values[c], texels.channels);
  }
}

}  // namespace ssao::bake
