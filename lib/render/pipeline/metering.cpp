#include "render/pipeline/metering.h"

#include <algorithm>
#include <cmath>

#include "core/image/pixels.h"

namespace ssao {
namespace {

/// Returns a percentile of the values, raised to a tiny positive number so that it is safe to divide by. It
/// reorders the values.
float percentile(std::vector<float>& values, double percent) {
  const auto nth =
      values.begin() + static_cast<std::ptrdiff_t>(percent / 100 * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, nth);
  return std::max(*nth, 1e-9F);
}

}  // namespace

Plan makeMeteringPlan(Plan plan) {
  constexpr float kLongestSide = 128;
  Lens& lens = plan.camera.lens;
  const float scale = kLongestSide / static_cast<float>(std::max(lens.size.x, lens.size.y));
  lens.size = glm::max(glm::ivec2(glm::round(glm::vec2(lens.size) * scale)), 1);
  lens.focalLength *= scale;
  lens.shift *= scale;
  OutputSettings& output = plan.settings.output;
  output.size = {lens.size.x, lens.size.y};
  output.supersample = 1;
  output.passes = {Pass::Lit, Pass::Mask};
  plan.occlusion.samples = 32;
  plan.occlusion.scalesBiasBySlope = true;
  return plan;
}

double meterExposure(const Image& lit, const Image& mask) {
  // These targets are in linear light. A white surface should keep its shading, and a room should average
  // near middle grey.
  constexpr double kHighlights = 0.8;
  constexpr double kDarkestMedian = 0.12;
  constexpr double kBrightestMedian = 0.22;
  std::vector<float> brightness;
  for (std::size_t i = 0; i < pixelCount(lit); ++i) {
    const Rgba pixel = pixelAt(lit, i);
    if (pixelAt(mask, i)[0] > 0.5F && std::isfinite(pixel[0] + pixel[1] + pixel[2]))
      brightness.push_back(std::max({pixel[0], pixel[1], pixel[2]}));
  }
  if (brightness.empty()) return 0;
  const double median = percentile(brightness, 50);
  // The highlights decide the factor, within limits that the median sets: a bright window must not leave the
  // room dim, and a dark model must not turn pale.
  const double toBrightestMedian = kBrightestMedian / median;
  const double lowerLimit = std::max(kDarkestMedian / median, std::min(1.0, toBrightestMedian));
  const double upperLimit = std::max(1.0, toBrightestMedian);
  const double factor = std::clamp(kHighlights / percentile(brightness, 97), lowerLimit, upperLimit);
  // If most of the picture is black, no exposure helps, and at most a fifth of the pixels may burn out.
  const double maxFactor = 1 / percentile(brightness, 80);
  constexpr double kMinStops = -20;
  constexpr double kMaxStops = 6;
  const double stops = std::round(100 * std::log2(std::min(factor, maxFactor))) / 100;
  return std::clamp(stops, kMinStops, kMaxStops) + 0.0;  // Adding zero turns -0 into 0.
}

}  // namespace ssao
