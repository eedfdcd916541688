#include "workflows/batch/render_scenes.h"

#include <future>

#include "core/base/stopwatch.h"
#include "core/base/text.h"
#include "core/image/image_file.h"
#include "engine/dataset_metadata.h"

namespace ssao {
namespace {

/// The images of a job that are being written. Each future gives the time of its write, in milliseconds.
using PendingWrites = std::vector<std::future<double>>;

/// Returns the deferred policy for work that this thread would only wait for. Such work is faster on this
/// thread, because oneTBB's workers are slow to join a new one.
std::launch launchPolicyFor(bool isAwaited) {
  return isAwaited ? std::launch::deferred : std::launch::async;
}

std::future<std::shared_ptr<const Model>> startLoading(SceneJob& job, const SceneReader& reader,
                                                       const LoadSettings& settings, bool isAwaited) {
  return std::async(launchPolicyFor(isAwaited), [&job, &reader, &settings] {
    const Stopwatch stopwatch;
    auto model = reader.loadScene(job.scene, settings);
    job.times.load = stopwatch.milliseconds();
    return model;
  });
}

void renderJob(SceneJob& job, const std::shared_ptr<const Model>& model, const Settings& settings,
               Engine& engine, bool isLastJob, PendingWrites& writes, const Progress& progress) {
  job.triangles = model->triangleCount;
  job.points = model->countPoints();
  job.warnings = model->warnings;
  const Plan plan = engine.plan(*model, settings, job.outputs.back().pass);
  job.resolved = plan.resolved;
  job.hints = plan.hints;
  (job.details["camera"] = describeLens(*model, plan)).update(describePose(*model, plan));
  job.details.update(describeValues(*model, settings));
  std::vector<PassRequest> requests;
  for (const auto& output : job.outputs) requests.push_back({output.pass, sampleTypeFor(output.file)});
  const auto write = [&](std::size_t index, Rendering rendering) {
    auto& [pass, file, backends] = job.outputs[index];
    job.times += rendering.times;
    backends = rendering.backends;
    appendUnique(job.hints, rendering.hints);
    if (settings.load.strict) reportWarnings(job.scene.path, rendering.warnings, /*strict=*/true, {});
    appendUnique(job.warnings, rendering.warnings);
    if (writes.size() >= 2) writes[writes.size() - 2].wait();  // Limits how many images are held in memory.
    const bool isLastImage = isLastJob && writes.size() + 1 == job.outputs.size();
    writes.push_back(std::async(launchPolicyFor(isLastImage), writeOutput, std::move(rendering.image), file,
                                settings.output.quality));
    if (isLastImage) writes.back().wait();
  };
  engine.renderPasses(model, plan, requests, write, progress);
}

/// Runs one step of a job, and records its failure unless the job has already failed.
void runStep(SceneJob& job, const std::function<void()>& step) {
  auto failure = catchFailure(step);
  if (!job.failure) job.failure = std::move(failure);
}

}  // namespace

std::string renderScenes(std::vector<SceneJob>& jobs, const Settings& settings, const SceneReader& reader,
                         Engine& engine, OutputGuard& guard, const WarningSink& warn,
                         const std::function<void(const SceneJob&)>& onFinished, const Progress& progress) {
  // Check the settings first, so that an error in them is reported once and not for every scene.
  engine.check(settings);
  engine.setCaching(Caching::None);
  auto loading = startLoading(jobs.front(), reader, settings.load, engine.isQuickToPrepare(settings));
  std::string device;
  if (std::any_of(jobs.begin(), jobs.end(),
                  [](const SceneJob& job) { return isSceneReadable(job.scene.path); })) {
    const Stopwatch stopwatch;
    device = engine.prepare(settings);
    jobs.front().times.context = stopwatch.milliseconds();
    if (const auto notice = engine.takeFallbackWarning()) warn(*notice);
  }

  const auto finish = [&](SceneJob& job, PendingWrites writes) {
    for (auto& write : writes) runStep(job, [&] { job.times.write += write.get(); });
    onFinished(job);
  };
  PendingWrites previousWrites;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    std::shared_ptr<const Model> model;
    runStep(jobs[i], [&] { model = loading.get(); });
    if (i + 1 < jobs.size()) loading = startLoading(jobs[i + 1], reader, settings.load, /*isAwaited=*/false);
    PendingWrites writes;
    runStep(jobs[i], [&] {
      if (!model) return;
      guard.addModel(*model);
      for (const Output& output : jobs[i].outputs) guard.check(output.file);
      renderJob(jobs[i], model, settings, engine, i + 1 == jobs.size(), writes,
                progressOfStep(progress, i, jobs.size()));
    });
    if (const auto notice = engine.takeFallbackWarning()) {
      warn(*notice);
      device = engine.prepare(settings);
    }
    // Finish the previous job now. This job's images are written while the next one renders.
    std::swap(writes, previousWrites);
    if (i > 0) finish(jobs[i - 1], std::move(writes));
  }
  finish(jobs.back(), std::move(previousWrites));
  return device;
}

}  // namespace ssao
