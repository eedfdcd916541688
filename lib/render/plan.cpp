#include "render/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace ssao {
namespace {

constexpr double kBiasShare = 0.05;
constexpr double kThicknessShare = 0.4;

// Most of the hemisphere's samples lie close to the surface, so left as it is, it is too faint to see in a
// lit image. The other methods estimate a physical quantity, and stay true to it.
constexpr double kSsaoPower = 3;

/// Rounded to about a millionth of `scale`, which also hides the last bits in which math libraries differ.
std::string rounded(double value, double scale) {
  const int decimals = std::max(0, 6 - static_cast<int>(std::floor(std::log10(scale > 0 ? scale : 1))));
  return formatNumber(*parseNumber(fmt::format("{:.{}f}", value, decimals)));
}

std::string pointInFile(const Placement& placement, const glm::dvec3& point) {
  const glm::dvec3 inFile = placement.toFile(point);
  const double scale = placement.diagonal;
  return join({rounded(inFile.x, scale), rounded(inFile.y, scale), rounded(inFile.z, scale)}, ",");
}

}  // namespace

Plan makePlan(const Model& model, const Settings& settings) {
  const Placement& placement = model.placement;
  const OcclusionSettings& given = settings.occlusion;
  const double radius = given.radius.inSceneUnits(placement.diagonal);
  const double bias = given.bias ? given.bias->inSceneUnits(placement.diagonal) : radius * kBiasShare;
  const double thickness =
      given.thickness ? given.thickness->inSceneUnits(placement.diagonal) : radius * kThicknessShare;
  // A billion times the model's size is as good as infinite, and its square still fits a float.
  const auto inModel = [&](double length) {
    return static_cast<float>(std::min(length * placement.scale, 1e9));
  };

  Plan plan;
  plan.settings = settings;
  const glm::ivec2 size(settings.output.size.width, settings.output.size.height);
  plan.camera =
      placeCamera(model, settings.camera, size * settings.output.supersample, settings.surface.ground);
  plan.occlusion = {given.method,
                    std::max(inModel(radius), 1e-15F),
                    inModel(bias),
                    inModel(thickness),
                    given.samples.value_or(defaultSamples(given.method, settings.run.preset)),
                    given.kernel,
                    given.noiseSize,
                    !given.noRangeCheck,
                    given.seed};
  plan.power = given.power.value_or(given.method == Method::Ssao ? kSsaoPower : 1);
  plan.resolved = {{"eye", pointInFile(placement, plan.camera.eye)},
                   {"target", pointInFile(placement, plan.camera.target)},
                   {"radius", rounded(radius, radius)},
                   {"samples", std::to_string(plan.occlusion.samples)},
                   {"power", formatNumber(plan.power)}};
  if (given.method == Method::Ssao) plan.resolved.push_back({"bias", rounded(bias, bias)});
  if (given.method == Method::Gtao) plan.resolved.push_back({"thickness", rounded(thickness, thickness)});
  return plan;
}

}  // namespace ssao
