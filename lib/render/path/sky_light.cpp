#include "render/path/sky_light.h"

#include "core/base/parallel.h"
#include "render/path/microfacet.h"

namespace ssao::path {
namespace {

/// atan2 for y from 0 up, in half turns: Abramowitz and Stegun, 4.4.49. It is good to 1e-5 of a radian.
float halfTurns(float y, float x) {
  const float ratio = std::min(y, std::abs(x)) / std::max(std::max(y, std::abs(x)), 1e-30F);
  const float r = ratio * ratio;
  const float low =
      ratio * (0.9998660F + r * (-0.3302995F + r * (0.1801410F + r * (-0.0851330F + r * 0.0208351F)))) / kPi;
  const float first = y > std::abs(x) ? 0.5F - low : low;
  return x < 0 ? 1 - first : first;
}

}  // namespace

SkyLight::SkyLight(SkyMap radiance)
    : radiance_(std::move(radiance)), mean_(radiance_.mean()), columns_(radiance_.height()) {
  constexpr float kLeastWorthSampling = 0.02F;  // Of all the light.
  const int width = radiance_.width();
  const int height = radiance_.height();
  std::vector<float> rows(height);
  parallelFor(height, [&](std::size_t row) {
    const auto y = static_cast<int>(row);
    // Interpolation spreads an eighth of a texel's light into each neighbour.
    const auto spread = [](float before, float own, float after) {
      return 0.75F * own + 0.125F * (before + after);
    };
    const auto at = [&](int x, int other) {
      return path::mean(radiance_.texel(x, std::clamp(other, 0, height - 1)));
    };
    std::vector<float> tall(width);
    for (int x = 0; x < width; ++x) tall[x] = spread(at(x, y - 1), at(x, y), at(x, y + 1));
    std::vector<float> weights(width);
    for (int x = 0; x < width; ++x)
      weights[x] = std::max(
          spread(tall[(x + width - 1) % width], tall[x], tall[(x + 1) % width]) - path::mean(mean_), 0.0F);
    columns_[row] = Distribution(weights);
    rows[row] = static_cast<float>(columns_[row].total()) * radiance_.solidAngle(y);
  });
  rows_ = Distribution(rows);
  if (rows_.total() <= kLeastWorthSampling * 4 * kPi * path::mean(mean_)) rows_ = {};
}

float SkyLight::pdfIn(std::size_t column, std::size_t row, float sine) const {
  const auto height = static_cast<float>(radiance_.height());
  return rows_.shareOf(row) * columns_[row].shareOf(column) * height * height /
         (kPi * kPi * std::max(sine, 1e-6F));
}

LightSample SkyLight::sample(glm::vec2 point) const {
  const std::size_t row = rows_.pick(point.y);
  const std::size_t column = columns_[row].pick(point.x);
  const glm::vec2 place = (glm::vec2(column, row) + point) / glm::vec2(radiance_.width(), radiance_.height());
  const glm::vec2 around = -onCircle(place.x);
  const glm::vec2 down = onCircle(place.y / 2);
  return {{down.y * around.x, down.x, down.y * around.y}, radiance_.at(place), pdfIn(column, row, down.y)};
}

LightSample SkyLight::toward(const glm::vec3& direction) const {
  const float sine = std::sqrt(direction.x * direction.x + direction.z * direction.z);
  const glm::vec2 place(0.5F + std::copysign(halfTurns(std::abs(direction.z), direction.x), direction.z) / 2,
                        halfTurns(sine, direction.y));
  const glm::ivec2 size(radiance_.width(), radiance_.height());
  const glm::ivec2 texel = glm::clamp(glm::ivec2(place * glm::vec2(size)), glm::ivec2(0), size - 1);
  return {direction, radiance_.at(place), hasSamples() ? pdfIn(texel.x, texel.y, sine) : 0};
}

}  // namespace ssao::path
