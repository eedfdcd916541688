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

/// Returns whether it makes sense to average the samples of a pass over a pixel.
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
  Settings resolved = settings;
  CameraSettings& camera = resolved.camera;
  camera.up = resolveUpAxis(model, camera);
  const ViewAngles start = viewAngles(model, camera);
  const bool keepsElevation = layout == ViewLayout::Orbit && jitter == 0 && camera.fit != Fit::Sphere;

  // The seed comes from the geometry, so that each model gets different cameras whatever its file is called.
  std::mt19937_64 random(Hash().add(model.geometryHash).value() + settings.occlusion.seed);
  // Returns a uniform random angle between -jitter and jitter, from 53 random bits.
  const auto randomJitter = [&] { return jitter * (static_cast<double>(random() >> 11U) * 0x1p-52 - 1); };
  std::vector<Viewpoint> views;
  for (int i = 0; i < count; ++i) {
    ViewAngles angles = {start.azimuth + 360.0 * i / count, start.elevation};
    if (layout != ViewLayout::Orbit) {
      // The views follow a Fibonacci spiral from the top down, which gives each the same area around it.
      const double drop = (layout == ViewLayout::Sphere ? 2 : 1) * (i + 0.5) / count;
      angles = {start.azimuth + kGoldenAngle * i, glm::degrees(std::asin(1 - drop))};
    }
    angles.azimuth += randomJitter();
    angles.elevation += randomJitter();
    // An elevation beyond the limits is mirrored, because clamping it would pile up views there.
    if (std::abs(angles.elevation) > 90)
      angles.elevation = std::copysign(180, angles.elevation) - angles.elevation;
    if (layout == ViewLayout::Hemisphere) angles.elevation = std::abs(angles.elevation);
    views.push_back({formatViewNumber(i, count),
                     {{"up", requireSetting("up").format(resolved)},
                      {"azimuth", formatRounded(angles.azimuth - 360 * std::floor(angles.azimuth / 360), 1)},
                      {"elevation", formatRounded(angles.elevation, 1)},
                      {"fit", keepsElevation ? "turn" : "sphere"}}});
  }
  return views;
}

bool ViewsRequest::playsClip() const {
  const LoadSettings load = buildUncheckedSettings(base).load;
  return load.animation && !load.time;
}

std::vector<Viewpoint> ViewsRequest::listViews(const Model& model) const {
  const bool plays = playsClip();
  const double duration = model.playback ? model.playback->duration : 0;
  ViewDistribution spread = distribution;
  if (!count() && (model.playback || !movesCamera)) {
    // The clip's last moment is left out, because in a loop it is the same as the first.
    const double frames = std::max(std::ceil(duration * framesPerSecond - 1e-3), 1.0);
    if (frames > kMaxViews)
      throw UsageError(
          fmt::format("the clip has more than {} frames; lower --fps, or give --count", kMaxViews));
    spread.count = static_cast<int>(frames);
  }
  std::vector<Viewpoint> views = cameras;
  if (views.empty() && (movesCamera || !plays)) views = spread.placeAround(model, firstSettings());
  const bool isPlaced = !views.empty();
  for (int i = 0; !isPlaced && i < spread.count; ++i)
    views.push_back({formatViewNumber(i, spread.count), {}});
  const double step = count() ? duration / static_cast<double>(views.size()) : 1 / framesPerSecond;
  for (std::size_t i = 0; plays && model.playback && i < views.size(); ++i)
    views[i].camera.push_back({"time", formatRounded(step * static_cast<double>(i), 1e-3)});
  return views;
}

void Engine::checkViews(const ViewsRequest& request) const {
  const Settings first = request.firstSettings();
  if (request.cameras.empty() && (request.movesCamera || !request.playsClip()) &&
      (first.camera.fileCamera || first.camera.pose))
    throw UsageError(
        "views places its own cameras, so it cannot be used with --camera or --pose; to choose the "
        "cameras, give --cameras");
  check(first);
  for (const Viewpoint& view : request.cameras) check(buildSettings(request.base + view.camera));
}

std::vector<PlannedView> Engine::planViews(const Model& model, const ViewsRequest& request) {
  std::vector<PlannedView> views;
  Assignments exposure;
  for (const auto& [name, camera] : request.listViews(model)) {
    const Assignments settings = request.base + camera + exposure;
    views.push_back({.name = name, .settings = settings, .plan = planInClip(model, buildSettings(settings))});
    // All views take the exposure of the first, so that an animation does not flicker.
    if (const LightingSettings& lighting = views.back().plan.settings.lighting; lighting.autoExposure)
      exposure = {{"exposure", formatNumber(lighting.exposure)}};
  }
  return views;
}

Plan Engine::planInClip(const Model& model, const Settings& settings) {
  // Apart from a camera that the clip moves, a plan is the same whichever frame it is made from.
  if (!model.playback || !settings.camera.fileCamera) return plan(model, settings);
  return plan(*model.playback->frameAt(settings.load.time.value_or(0)), settings);
}

std::vector<Pass> Engine::groupedByPlan(std::vector<Pass> passes) {
  std::stable_partition(passes.begin(), passes.end(), isAveraged);
  return passes;
}

const Plan& Engine::planFor(const Model& model, PlannedView& view, Pass pass) {
  if (isAveraged(pass)) return view.plan;
  if (!view.singleSamplePlan)
    view.singleSamplePlan =
        planInClip(model, buildSettings(view.settings + Assignments{{"supersample", "1"}}));
  return *view.singleSamplePlan;
}

}  // namespace ssao
