#include "engine/viewpoints.h"

#include <fmt/format.h>

#include <glm/trigonometric.hpp>
#include <numbers>
#include <random>

#include "core/base/hash.h"
#include "core/settings/table.h"
#include "engine/engine.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool isAveraged(Pass pass) {
  return passInfo(pass).range == PassInfo::Range::ZeroToOne;
}

}  // namespace

const Syntax<ViewLayout>& viewLayoutSyntax() {
  static const auto kSyntax = syntax::choice<ViewLayout>({"orbit", "hemisphere", "sphere"});
  return kSyntax;
}

std::string formatViewNumber(std::size_t index, std::size_t count) {
  return fmt::format("{:0{}}", index, std::max<std::size_t>(4, std::to_string(count - 1).size()));
}

std::vector<Viewpoint> ViewDistribution::placeAround(const Model& model, const Settings& settings) const {
  constexpr double kGoldenAngle = 360 * (2 - std::numbers::phi);
  Settings upright = settings;
  CameraSettings& camera = upright.camera;
  camera.up = resolveUpAxis(model, camera);
  const ViewAngles start = viewAngles(model, camera);
  const bool keepsElevation = layout == ViewLayout::Orbit && jitter == 0 && camera.fit != Fit::Sphere;

  // Each model gets other cameras, whatever its file is called.
  std::mt19937_64 random(Hash().add(model.geometryHash).value() + settings.occlusion.seed);
  const auto draw = [&] { return jitter * (static_cast<double>(random() >> 11U) * 0x1p-52 - 1); };
  std::vector<Viewpoint> views;
  for (int i = 0; i < count; ++i) {
    ViewAngles angles = {start.azimuth + 360.0 * i / count, start.elevation};
    if (layout != ViewLayout::Orbit) {
      // A Fibonacci spiral from the top down, on which each view has the same area around it.
      const double drop = (layout == ViewLayout::Sphere ? 2 : 1) * (i + 0.5) / count;
      angles = {start.azimuth + kGoldenAngle * i, glm::degrees(std::asin(1 - drop))};
    }
    angles.azimuth += draw();
    angles.elevation += draw();
    // Mirrored at the ends, where cutting off would pile views up.
    if (std::abs(angles.elevation) > 90)
      angles.elevation = std::copysign(180, angles.elevation) - angles.elevation;
    if (layout == ViewLayout::Hemisphere) angles.elevation = std::abs(angles.elevation);
    views.push_back({formatViewNumber(i, count),
                     {{"up", requireSetting("up").format(upright)},
                      {"azimuth", formatRounded(angles.azimuth - 360 * std::floor(angles.azimuth / 360), 1)},
                      {"elevation", formatRounded(angles.elevation, 1)},
                      {"fit", keepsElevation ? "turn" : "sphere"}}});
  }
  return views;
}

void Engine::checkViews(const ViewsRequest& request) const {
  const Settings first = request.firstSettings();
  if (request.cameras.empty() && (first.camera.fileCamera || first.camera.pose))
    throw UsageError(
        "views places the cameras, so it cannot go with --camera or --pose; give --cameras for your own");
  check(first);
  for (const Viewpoint& view : request.cameras) check(buildSettings(request.base + view.camera));
}

std::vector<PlannedView> Engine::planViews(const Model& model, const ViewsRequest& request) {
  std::vector<PlannedView> views;
  Assignments exposure;
  for (const auto& [name, camera] : request.cameras.empty()
                                        ? request.distribution.placeAround(model, request.firstSettings())
                                        : request.cameras) {
    views.push_back({name, request.base + camera + exposure,
                     plan(model, buildSettings(request.base + camera + exposure))});
    // All views take the exposure of the first, so that an animation does not flicker.
    if (const LightingSettings& lighting = views.back().plan.settings.lighting; lighting.autoExposure)
      exposure = {{"exposure", formatNumber(lighting.exposure)}};
  }
  return views;
}

std::vector<Pass> Engine::groupedByPlan(std::vector<Pass> passes) {
  std::stable_partition(passes.begin(), passes.end(), isAveraged);
  return passes;
}

const Plan& Engine::planFor(const Model& model, PlannedView& view, Pass pass) {
  if (isAveraged(pass)) return view.plan;
  if (!view.singleSamplePlan)
    view.singleSamplePlan = plan(model, buildSettings(view.settings + Assignments{{"supersample", "1"}}));
  return *view.singleSamplePlan;
}

}  // namespace ssao
