#include "render/pipeline/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "render/pipeline/methods.h"
#include "scene/analysis/up_axis.h"

namespace ssao {
namespace {

constexpr double kBiasPerRadius = 0.05;  // The textbook's 0.025 at its radius of 0.5.
constexpr double kThicknessPerRadius = 0.4;

std::string formatPointInFileUnits(const Placement& placement, const glm::dvec3& point) {
  const glm::dvec3 inFile = placement.toFileSpace(point);
  const double scale = placement.diagonal;
  return join(
      {formatRounded(inFile.x, scale), formatRounded(inFile.y, scale), formatRounded(inFile.z, scale)}, ",");
}

/// Whether all of the surface together, turned to the eye, would be a speck.
bool coversAlmostNothing(const Model& model, const Camera& camera) {
  constexpr double kSpeck = 0.003;  // Of the height squared: 40x40 pixels at 720p.
  const auto distance = static_cast<float>(glm::distance(camera.eye, camera.target));
  const double samplesInUnit = model.placement.scale / camera.lens.pixelWidthAt(distance);
  return model.surfaceArea * samplesInUnit * samplesInUnit < kSpeck * camera.lens.size.y * camera.lens.size.y;
}

/// Whether the radius spans so few samples, at the far end of the model, that a surface would occlude itself
/// under a constant bias. A radius that takes a fair part of a small frame does not count: that is a
/// thumbnail of a usual picture.
bool isSmallOnScreen(float radius, const Camera& camera) {
  constexpr float kFewSamples = 48;
  constexpr float kFractionOfHeight = 0.035F;
  const float samples = radius / camera.lens.pixelWidthAt(static_cast<float>(camera.farthestModelDepth));
  return samples < std::min(kFewSamples, kFractionOfHeight * static_cast<float>(camera.lens.size.y));
}

/// Advice for a radius in scene units that was probably meant for a model in another unit. The two sizes are
/// the diagonal that percentages refer to, in the file's units and in model units.
std::optional<std::string> hintAboutRadius(const Plan& plan, double size, double sizeInModelUnits) {
  constexpr double kFewPixels = 6;
  constexpr double kSmallFraction = 0.01;
  const OcclusionSettings& given = plan.settings.occlusion;
  const auto usesRadius = [&](Pass pass) {
    return passInfo(pass).occlusion != PassInfo::Occlusion::Unused &&
           (given.method != Method::Path || passInfo(pass).quantity == PassInfo::Quantity::Visibility);
  };
  if (given.radius.percent || std::ranges::none_of(plan.settings.output.passes, usesRadius))
    return std::nullopt;
  const Camera& camera = plan.camera;
  const double fraction = given.radius.value / size;
  const double pixels =
      fraction * sizeInModelUnits / plan.settings.output.supersample /
      camera.lens.pixelWidthAt(static_cast<float>(glm::distance(camera.eye, camera.target)));
  const bool isTooSmall = fraction < kSmallFraction && pixels < kFewPixels;
  // Rays are right at any radius, but the screen-space methods then sample far outside the model.
  const bool isTooLarge = fraction > 1 && !methodInfo(given.method).tracesRays;
  if (!isTooSmall && !isTooLarge) return std::nullopt;
  const auto brief = [](double value) { return formatNumber(*parseNumber(fmt::format("{:.2g}", value))); };
  const double usual = OcclusionSettings().radius.value;
  return fmt::format(
      "--radius {} is {}% of the size of {}, which is {} units across, so {}; try --radius {}, which is {}%",
      formatNumber(given.radius.value), brief(100 * fraction), camera.interior ? "the view" : "the model",
      formatNumber(*parseNumber(fmt::format("{:.3g}", size))),
      isTooSmall ? "there is almost no occlusion to see" : "most samples miss it", brief(usual / 100 * size),
      usual);
}

}  // namespace

std::string formatRounded(double value, double scale) {
  const int decimals = std::max(0, 6 - static_cast<int>(std::floor(std::log10(scale > 0 ? scale : 1))));
  return formatNumber(*parseNumber(fmt::format("{:.{}f}", value, decimals)));
}

float toModelUnits(double length, const Placement& placement) {
  // A billion times the model's size is as good as infinite, and its square still fits a float.
  return static_cast<float>(std::min(length * placement.scale, 1e9));
}

UpAxis resolveUpAxis(const Model& model, UpAxis given) {
  if (given == UpAxis::Guess) return guessUpAxis(model);
  return given == UpAxis::Auto ? model.conventionalUp : given;
}

UpAxis resolveUpAxis(const Model& model, const CameraSettings& camera) {
  return resolveUpAxis(model, camera.eyeInside && camera.up == UpAxis::Auto ? UpAxis::Guess : camera.up);
}

Plan makePlan(const Model& model, const Settings& settings) {
  checkMethod(settings);
  const MethodInfo& method = methodInfo(settings.occlusion.method);
  const Placement& placement = model.placement;
  const OcclusionSettings& given = settings.occlusion;
  Plan plan;
  plan.settings = settings;
  plan.settings.camera.up = resolveUpAxis(model, settings.camera);
  plan.camera = placeCamera(model, plan.settings);
  const double size =
      plan.camera.interior ? plan.camera.interior->diagonal / placement.scale : placement.diagonal;
  const double radius = given.radius.inSceneUnits(size);
  const double bias = given.bias ? given.bias->inSceneUnits(size) : radius * kBiasPerRadius;
  const double thickness =
      given.thickness ? given.thickness->inSceneUnits(size) : radius * kThicknessPerRadius;
  plan.occlusion = {
      given.method,
      std::max(toModelUnits(radius, placement), 1e-15F),
      toModelUnits(bias, placement),
      toModelUnits(thickness, placement),
      given.samples.value_or(method.defaultSamples(settings.run.preset, settings.output.supersample)),
      given.kernel,
      given.noiseSize,
      !given.noRangeCheck,
      given.seed};
  plan.occlusion.scalesBiasBySlope = !given.bias && isSmallOnScreen(plan.occlusion.radius, plan.camera);
  plan.power = given.power.value_or(method.autoPower);
  plan.resolved = {{"eye", formatPointInFileUnits(placement, plan.camera.eye)},
                   {"target", formatPointInFileUnits(placement, plan.camera.target)},
                   {"radius", formatRounded(radius, radius)},
                   {"samples", std::to_string(plan.occlusion.samples)},
                   {"power", formatNumber(plan.power)}};
  for (const auto& [name, length] : {std::pair{"bias", bias}, {"thickness", thickness}}) {
    if (name == method.lengthSetting) plan.resolved.push_back({name, formatRounded(length, length)});
  }
  const CameraSettings& camera = settings.camera;
  if (camera.eyeInside) plan.resolved.push_back({"fov", formatNumber(camera.fov)});
  const bool isFramed =
      !camera.eye && !camera.eyeInside && !camera.fileCamera && !camera.pose && camera.zoom >= 1;
  plan.hints = model.hints;
  if (const auto hint = hintAboutRadius(plan, size, size * placement.scale)) plan.hints.push_back(*hint);
  if (isFramed && camera.up == UpAxis::Auto && guessUpAxis(model) != plan.settings.camera.up) {
    plan.hints.push_back(
        fmt::format("its shape suggests that {0} is up, so it may lie on its back; --up {0} stands it up",
                    guessUpAxis(model) == UpAxis::Z ? "z" : "y"));
  }
  const bool spansPlates = model.spansPlates(settings.load.plate);
  plan.isModelTiny = isFramed && (settings.load.framing == Framing::All || spansPlates) &&
                     coversAlmostNothing(model, plan.camera);
  if (plan.isModelTiny) {
    plan.hints.push_back(fmt::format(
        "the model covers almost nothing of the frame; {}",
        spansPlates ? "--plate N shows one of its plates" : "--frame subject leaves stray faces out"));
  }
  return plan;
}

}  // namespace ssao
