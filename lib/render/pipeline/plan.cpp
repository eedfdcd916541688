#include "render/pipeline/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "render/pipeline/methods.h"
#include "scene/analysis/up_axis.h"
#include "scene/drawing/section.h"
#include "ssao/error.h"

namespace ssao {
namespace {

// The default bias and thickness, as fractions of the radius. The bias matches textbook SSAO, which uses
// 0.025 at a radius of 0.5.
constexpr double kBiasPerRadius = 0.05;
constexpr double kThicknessPerRadius = 0.4;

std::string formatPointInFileUnits(const Placement& placement, const glm::dvec3& point) {
  const glm::dvec3 inFile = placement.toFileSpace(point);
  const double scale = placement.diagonal;
  return join(
      {formatRounded(inFile.x, scale), formatRounded(inFile.y, scale), formatRounded(inFile.z, scale)}, ",");
}

/// Returns whether the model would be only a speck in the frame, even if all of its surface faced the camera.
bool coversAlmostNothing(const Model& model, const Camera& camera) {
  // The area of a speck, as a fraction of the square of the frame's height. At 720p, it is 40x40 pixels.
  constexpr double kSpeck = 0.003;
  const auto distance = static_cast<float>(glm::distance(camera.eye, camera.target));
  const double samplesPerUnit = model.placement.scale / camera.lens.pixelWidthAt(distance);
  return model.surfaceArea * samplesPerUnit * samplesPerUnit <
         kSpeck * camera.lens.size.y * camera.lens.size.y;
}

/// Returns whether the radius spans so few samples, at the far end of the model, that a surface would occlude
/// itself under a constant bias. A radius that spans a fair part of a small frame does not count, because
/// that is just a thumbnail of an ordinary picture.
bool isSmallOnScreen(float radius, const Camera& camera) {
  constexpr float kFewSamples = 48;
  constexpr float kFractionOfHeight = 0.035F;
  const float samples = radius / camera.lens.pixelWidthAt(static_cast<float>(camera.farthestModelDepth));
  return samples < std::min(kFewSamples, kFractionOfHeight * static_cast<float>(camera.lens.size.y));
}

/// Returns a hint if an absolute radius was probably meant for a model in another unit. `size` is the
/// diagonal that percentages refer to, in the file's units, and `sizeInModelUnits` is the same length in
/// model units.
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
  // Rays are correct at any radius, but a screen-space method would sample far outside the model.
  const bool isTooLarge = fraction > 1 && !methodInfo(given.method).tracesRays;
  if (!isTooSmall && !isTooLarge) return std::nullopt;
  const auto twoDigits = [](double value) {
    return formatNumber(*parseNumber(fmt::format("{:.2g}", value)));
  };
  const double defaultPercent = OcclusionSettings().radius.value;
  return fmt::format(
      "--radius {} is {}% of the size of {}, which is {} units across, so {}; try --radius {}, which is {}%",
      formatNumber(given.radius.value), twoDigits(100 * fraction), camera.interior ? "the view" : "the model",
      formatNumber(*parseNumber(fmt::format("{:.3g}", size))),
      isTooSmall ? "there is almost no occlusion to see" : "most samples miss it",
      twoDigits(defaultPercent / 100 * size), defaultPercent);
}

/// Throws UsageError if a section leaves nothing, and returns a hint if it removes nothing.
std::optional<std::string> checkSection(const Model& model, const Section& section) {
  const glm::dvec4 plane = sectionPlane(model.placement, section);
  const auto [highest, negatedLowest] =
      model.maxOverClip<2>(Model::Vertices::All, {1, 1}, [&](const glm::dvec3& point) {
        const double height = glm::dot(plane, glm::dvec4(point, 1));
        return std::array{height, -height};
      });
  const int axis = static_cast<int>(section.axis) % 3;
  const Placement& placement = model.placement;
  const std::string extent = fmt::format("the model reaches from {0}={1} to {0}={2}", "xyz"[axis],
                                         formatRounded(placement.boundsMin[axis], placement.diagonal),
                                         formatRounded(placement.boundsMax[axis], placement.diagonal));
  if (highest <= 0) return "--section cuts nothing away: " + extent;
  if (negatedLowest < 1e-5) throw UsageError("--section cuts everything away: " + extent);
  return std::nullopt;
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
  constexpr float kMinRadius = 1e-15F;  // It keeps the radius above 0 as a float.
  plan.occlusion = {.method = given.method,
                    .radius = std::max(toModelUnits(radius, placement), kMinRadius),
                    .bias = toModelUnits(bias, placement),
                    .thickness = toModelUnits(thickness, placement),
                    .samples = given.samples.value_or(
                        method.defaultSamples(settings.run.preset, settings.output.supersample)),
                    .kernel = given.kernel,
                    .noiseSize = given.noiseSize,
                    .rangeCheck = !given.noRangeCheck,
                    .seed = given.seed};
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

  const bool isFramed = !camera.eye && !camera.eyeInside && !camera.fileCamera && !camera.pose &&
                        !camera.distance && camera.zoom >= 1;
  plan.hints = model.hints;
  if (const auto hint =
          settings.drawing.section ? checkSection(model, *settings.drawing.section) : std::nullopt)
    plan.hints.push_back(*hint);
  if (const auto hint = hintAboutRadius(plan, size, size * placement.scale)) plan.hints.push_back(*hint);
  if (isFramed && camera.up == UpAxis::Auto && guessUpAxis(model) != plan.settings.camera.up) {
    plan.hints.push_back(
        fmt::format("the model's shape suggests that {0} is up, so it may be lying on its back; "
                    "--up {0} stands it up",
                    guessUpAxis(model) == UpAxis::Z ? "z" : "y"));
  }
  const bool spansPlates = model.spansPlates(settings.load.plate);
  plan.isModelTiny = isFramed && (settings.load.framing == Framing::All || spansPlates) &&
                     coversAlmostNothing(model, plan.camera);
  if (plan.isModelTiny) {
    plan.hints.push_back(fmt::format(
        "the model covers almost none of the frame; {}",
        spansPlates ? "--plate N shows one of its build plates" : "--frame subject leaves stray faces out"));
  }
  return plan;
}

}  // namespace ssao
