#include "render/pipeline/metering.h"

#include <algorithm>
#include <cmath>

#include "core/image/pixels.h"

namespace ssao {
namespace {

float percentile(std::vector<float>& values, double percent) {
  const auto place =
      values.begin() + static_cast<std::ptrdiff_t>(percent / 100 * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return std::max(*place, 1e-9F);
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
  // In linear light. A white surface should keep its shading, and a room should average near middle grey.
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
  // The highlights decide, but a bright window must not leave the room murky, and a dark model must not turn
  // pale.
  const double toBrightest = kBrightestMedian / median;
  const double factor =
      std::clamp(kHighlights / percentile(brightness, 97),
                 std::max(kDarkestMedian / median, std::min(1.0, toBrightest)), std::max(1.0, toBrightest));
  // Where most of the picture is black, no exposure helps, and the rest must not burn out.
  const double maxFactor = 1 / percentile(brightness, 80);
  return std::clamp(std::round(100 * std::log2(std::min(factor, maxFactor))) / 100, -20.0, 6.0) + 0.0;
}

}  // namespace ssao
