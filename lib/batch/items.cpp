#include "batch/items.h"

#include <fmt/format.h>

#include "base/stopwatch.h"
#include "image/image_file.h"
#include "scene/load.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;

std::optional<std::string> attempt(const std::function<void()>& item) {
  try {
    item();
    return std::nullopt;
  } catch (const Error& error) {
    return error.what();
  } catch (const std::bad_alloc&) {
    return kOutOfMemory;
  }
}

void reportWarnings(const fs::path& scene, const std::vector<std::string>& warnings, bool strict,
                    const WarningSink& warn) {
  if (strict) refuseWarnings(scene, warnings);
  for (const std::string& warning : warnings) warn(fmt::format("{}: {}", scene.string(), warning));
}

std::shared_ptr<const Model> ModelCache::get(const fs::path& file, const LoadSettings& settings,
                                             StageTimes& times) {
  if (key_ != std::pair(file, settings)) {
    const Stopwatch stopwatch;
    key_ = {file, settings};
    model_.reset();
    failure_ = attempt([&] { model_ = load(file, settings); }).value_or("");
    times.load += stopwatch.milliseconds();
    if (model_) reportWarnings(file, model_->warnings, false, warn_);
  }
  if (!model_) throw FileError(failure_);
  return model_;
}

std::shared_ptr<const Model> ModelCache::load(const fs::path& file, const LoadSettings& settings) {
  if (std::error_code ignored; file != "-" && !fs::is_fifo(file, ignored)) return loadModel(file, settings);
  if (!piped_.contains(file)) piped_.emplace(file, view(readScene(file)));
  return loadModel(FileBytes(piped_[file].begin(), piped_[file].end()), file, settings);
}

OutputGuard::OutputGuard(std::vector<SceneFile> scenes, const std::vector<fs::path>& otherInputs,
                         fs::path assetRoot)
    : unread_(std::move(scenes)), assetRoot_(std::move(assetRoot)) {
  for (const SceneFile& scene : unread_) inputs_.add(scene.path == "-" ? "/dev/stdin" : scene.path);
  for (const fs::path& input : otherInputs) inputs_.add(input);
}

void OutputGuard::check(const fs::path& output) {
  inputs_.refuseAsOutput(output);
  std::error_code ignored;
  if (unread_.empty() || !fs::is_regular_file(output, ignored) || fs::is_empty(output, ignored)) return;
  // Finding the textures means loading every scene. Only a file that this program did not write calls for
  // that.
  std::string recipe;
  attempt([&] { recipe = loadRecipeText(output); });
  if (!recipe.empty()) return;
  for (const SceneFile& scene : std::exchange(unread_, {})) {
    if (scene.path == "-" || !fs::is_regular_file(scene.path, ignored)) continue;
    attempt([&] { add(*loadModel(scene.path, {Normals::Auto, false, assetRoot_, false})); });
  }
  inputs_.refuseAsOutput(output);
}

void OutputGuard::add(const Model& model) {
  for (const fs::path& file : model.files) inputs_.add(file);
}

void BackgroundJobs::submit(std::function<void()> job) {
  constexpr std::size_t kMostPending = 3;
  const auto isDone = [](const std::future<void>& one) {
    return one.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  };
  while (!pending_.empty() && (pending_.size() == kMostPending || isDone(pending_.front()))) {
    std::future<void> oldest = std::move(pending_.front());
    pending_.pop_front();
    oldest.get();
  }
  // The job is moved out, so that its image is freed when it ends and not when it is collected.
  pending_.push_back(
      std::async(std::launch::async, [job = std::move(job)]() mutable { std::exchange(job, {})(); }));
}

void BackgroundJobs::finish() {
  for (std::future<void>& job : std::exchange(pending_, {})) job.get();
}

}  // namespace ssao
