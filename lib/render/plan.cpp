#include "render/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "mesh/upright.h"
#include "render/methods.h"

namespace ssao {
namespace {

constexpr double kBiasShare = 0.05;  // The textbook's 0.025 at its radius of 0.5.
constexpr double kThicknessShare = 0.4;

std::string pointInFile(const Placement& placement, const glm::dvec3& point) {
  const glm::dvec3 inFile = placement.toFile(point);
  const double scale = placement.diagonal;
  return join({rounded(inFile.x, scale), rounded(inFile.y, scale), rounded(inFile.z, scale)}, ",");
}

/// Whether all of the surface together, turned to the eye, would be a speck.
bool coversAlmostNothing(const Model& model, const Camera& camera) {
  constexpr double kSpeck = 0.003;  // Of the height squared: 40x40 pixels at 720p.
  const auto distance = static_cast<float>(glm::distance(camera.eye, camera.target));
  const double samplesInUnit = model.placement.scale / camera.lens.pixelWidthAt(distance);
  return model.surfaceArea * samplesInUnit * samplesInUnit < kSpeck * camera.lens.size.y * camera.lens.size.y;
}

}  // namespace

std::string rounded(double value, double scale) {
  const int decimals = std::max(0, 6 - static_cast<int>(std::floor(std::log10(scale > 0 ? scale : 1))));
  return formatNumber(*parseNumber(fmt::format("{:.{}f}", value, decimals)));
}

float inModelUnits(double length, const Placement& placement) {
  // A billion times the model's size is as good as infinite, and its square still fits a float.
  return static_cast<float>(std::min(length * placement.scale, 1e9));
}

UpAxis upAxisOf(const Model& model, UpAxis given) {
  if (given == UpAxis::Guess) return guessUp(model);
  return given == UpAxis::Auto ? model.conventionalUp : given;
}

Plan makePlan(const Model& model, const Settings& settings) {
  checkMethod(settings);
  const MethodInfo& method = infoOf(settings.occlusion.method);
  const Placement& placement = model.placement;
  const OcclusionSettings& given = settings.occlusion;
  const double radius = given.radius.inSceneUnits(placement.diagonal);
  const double bias = given.bias ? given.bias->inSceneUnits(placement.diagonal) : radius * kBiasShare;
  const double thickness =
      given.thickness ? given.thickness->inSceneUnits(placement.diagonal) : radius * kThicknessShare;

  Plan plan;
  plan.settings = settings;
  plan.settings.camera.up = upAxisOf(model, settings.camera.up);
  plan.camera = placeCamera(model, plan.settings);
  plan.occlusion = {
      given.method,
      std::max(inModelUnits(radius, placement), 1e-15F),
      inModelUnits(bias, placement),
      inModelUnits(thickness, placement),
      given.samples.value_or(method.defaultSamples(settings.run.preset, settings.output.supersample)),
      given.kernel,
      given.noiseSize,
      !given.noRangeCheck,
      given.seed};
  plan.power = given.power.value_or(method.power);
  plan.resolved = {{"eye", pointInFile(placement, plan.camera.eye)},
                   {"target", pointInFile(placement, plan.camera.target)},
                   {"radius", rounded(radius, radius)},
                   {"samples", std::to_string(plan.occlusion.samples)},
                   {"power", formatNumber(plan.power)}};
  for (const auto& [name, length] : {std::pair{"bias", bias}, {"thickness", thickness}}) {
    if (name == method.length) plan.resolved.push_back({name, rounded(length, length)});
  }
  const bool isFramed =
      !settings.camera.eye && !settings.camera.named && !settings.camera.pose && settings.camera.zoom >= 1;
  plan.hints = model.hints;
  const bool spansPlates = model.spansPlates(settings.load.plate);
  plan.isSpeck = isFramed && (settings.load.framing == Framing::All || spansPlates) &&
                 coversAlmostNothing(model, plan.camera);
  if (plan.isSpeck) {
    plan.hints.push_back(fmt::format(
        "the model covers almost nothing of the frame; {}",
        spansPlates ? "--plate N shows one of its plates" : "--frame subject leaves stray faces out"));
  }
  return plan;
}

}  // namespace ssao
