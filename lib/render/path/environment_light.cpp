#include "render/path/environment_light.h"

#include "core/base/parallel.h"
#include "render/light/microfacet.h"

namespace ssao::path {
namespace {

/// Approximates atan2(y, x) / pi for y >= 0, to within 1e-5 radians: Abramowitz and Stegun, 4.4.49.
float approximateAtan2OverPi(float y, float x) {
  const float ratio = std::min(y, std::abs(x)) / std::max(std::max(y, std::abs(x)), 1e-30F);
  const float r = ratio * ratio;
  const float inOctant =
      ratio * (0.9998660F + r * (-0.3302995F + r * (0.1801410F + r * (-0.0851330F + r * 0.0208351F)))) / kPi;
  const float inQuadrant = y > std::abs(x) ? 0.5F - inOctant : inOctant;
  return x < 0 ? 1 - inQuadrant : inQuadrant;
}

}  // namespace

EnvironmentLight::EnvironmentLight(EquirectMap radiance)
    : radiance_(std::move(radiance)), mean_(radiance_.mean()), conditionals_(radiance_.height()) {
  // If less than this fraction of the light lies above the mean, BSDF sampling alone is enough.
  constexpr float kMinSampledFraction = 0.02F;
  const int width = radiance_.width();
  const int height = radiance_.height();
  std::vector<float> rows(height);
  parallelFor(height, [&](std::size_t row) {
    const auto y = static_cast<int>(row);
    // Bilinear interpolation spreads an eighth of a texel's light into each neighbour, so the weights do too.
    const auto spread = [](float before, float centre, float after) {
      return 0.75F * centre + 0.125F * (before + after);
    };
    const auto at = [&](int x, int other) {
      return ssao::mean(radiance_.texel(x, std::clamp(other, 0, height - 1)));
    };
    std::vector<float> blurredVertically(width);
    for (int x = 0; x < width; ++x) blurredVertically[x] = spread(at(x, y - 1), at(x, y), at(x, y + 1));
    std::vector<float> weights(width);
    for (int x = 0; x < width; ++x) {
      const float blurred = spread(blurredVertically[(x + width - 1) % width], blurredVertically[x],
                                   blurredVertically[(x + 1) % width]);
      weights[x] = std::max(blurred - ssao::mean(mean_), 0.0F);  // MIS compensation subtracts the mean.
    }
    conditionals_[row] = DiscreteDistribution(weights);
    rows[row] = static_cast<float>(conditionals_[row].total()) * radiance_.solidAngle(y);
  });
  marginal_ = DiscreteDistribution(rows);
  if (marginal_.total() <= kMinSampledFraction * 4 * kPi * ssao::mean(mean_)) marginal_ = {};
}

float EnvironmentLight::texelPdf(std::size_t column, std::size_t row, float sine) const {
  const auto height = static_cast<float>(radiance_.height());
  return marginal_.probability(row) * conditionals_[row].probability(column) * height * height /
         (kPi * kPi * std::max(sine, 1e-6F));
}

LightSample EnvironmentLight::sample(glm::vec2 u) const {
  const std::size_t row = marginal_.sample(u.y);
  const std::size_t column = conditionals_[row].sample(u.x);
  const glm::vec2 uv = (glm::vec2(column, row) + u) / glm::vec2(radiance_.width(), radiance_.height());
  const glm::vec2 azimuth = -unitCirclePoint(uv.x);
  const glm::vec2 polar = unitCirclePoint(uv.y / 2);
  return {.direction = {polar.y * azimuth.x, polar.x, polar.y * azimuth.y},
          .radiance = radiance_.at(uv),
          .pdf = texelPdf(column, row, polar.y)};
}

LightSample EnvironmentLight::evaluate(const glm::vec3& direction) const {
  const float sine = std::sqrt(direction.x * direction.x + direction.z * direction.z);
  const glm::vec2 uv(
      0.5F + std::copysign(approximateAtan2OverPi(std::abs(direction.z), direction.x), direction.z) / 2,
      approximateAtan2OverPi(sine, direction.y));
  const glm::ivec2 size(radiance_.width(), radiance_.height());
  const glm::ivec2 texel = glm::clamp(glm::ivec2(uv * glm::vec2(size)), glm::ivec2(0), size - 1);
  return {.direction = direction,
          .radiance = radiance_.at(uv),
          .pdf = needsSampling() ? texelPdf(texel.x, texel.y, sine) : 0};
}

}  // namespace ssao::path
