#include "workflows/batch/scene_reader.h"

#include <fmt/format.h>

#include "core/base/stopwatch.h"
#include "core/platform/file_status.h"
#include "formats/load.h"
#include "scene/model/compose.h"

namespace ssao {
namespace fs = std::filesystem;

void reportWarnings(const fs::path& scene, const std::vector<std::string>& warnings, bool strict,
                    const WarningSink& warn) {
  if (strict) withSceneErrors([&] { failOnWarnings(scene, warnings); });
  for (const std::string& warning : warnings) warn(fmt::format("{}: {}", scene.string(), warning));
}

bool isSceneReadable(const fs::path& scene) {
  return scene == "-" || isReadableFile(scene);
}

const FileBytes* SceneReader::cacheIfPiped(const fs::path& file) {
  if (std::error_code ignored; file != "-" && !fs::is_fifo(file, ignored)) return nullptr;
  if (!piped_.contains(file)) piped_.emplace(file, withSceneErrors([&] { return readModelFile(file); }));
  return &piped_.at(file);
}

std::shared_ptr<const Model> SceneReader::load(const fs::path& file, const LoadSettings& settings) const {
  return withSceneErrors([&] {
    const auto cached = piped_.find(file);
    if (cached == piped_.end()) return loadModel(file, settings);
    return loadModel(FileBytes(cached->second.begin(), cached->second.end()), file, settings);
  });
}

std::shared_ptr<const Model> SceneReader::loadScene(const SceneFile& scene,
                                                    const LoadSettings& settings) const {
  if (scene.combinedWith.empty()) return load(scene.path, settings);
  std::vector<fs::path> files = scene.combinedWith;
  files.insert(files.begin(), scene.path);
  std::map<fs::path, std::shared_ptr<const Model>> models;
  std::vector<ModelPart> parts;
  PartNamer namer;
  for (const fs::path& file : files) {
    std::shared_ptr<const Model>& model = models[file];
    if (!model) model = load(file, settings);
    parts.push_back({model, {.name = namer.nameAfter(file)}});
  }
  return withSceneErrors([&] { return composeModels(parts, settings); });
}

FileBytes SceneReader::readBytes(const fs::path& file) {
  const FileBytes* piped = cacheIfPiped(file);
  return piped != nullptr ? *piped : withSceneErrors([&] { return readModelFile(file); });
}

std::vector<fs::path> SceneReader::findReferencedFiles(const fs::path& file, const fs::path& assetRoot) {
  return withSceneErrors([&] { return findAssets(view(readBytes(file)), file, assetRoot); });
}

std::shared_ptr<const Model> ModelCache::get(const SceneFile& scene, const LoadSettings& settings,
                                             StageTimes& times) {
  const fs::path& file = scene.path;
  if (model_ && key_ && key_->first == file && key_->second != settings &&
      key_->second.atClipStart() == settings.atClipStart() &&
      settings.use.geometry == GeometryDetail::Instanced) {
    const Stopwatch stopwatch;
    key_->second = settings;
    model_ = frameAt(model_, settings.time);
    times.load += stopwatch.milliseconds();
  }
  if (key_ != std::pair(file, settings)) {
    const Stopwatch stopwatch;
    key_ = {file, settings};
    model_.reset();
    failure_ = catchFailure([&] {
      reader_.cacheIfPiped(file);
      model_ = reader_.loadScene(scene, settings);
    });
    times.load += stopwatch.milliseconds();
    if (model_) reportWarnings(file, model_->warnings, /*strict=*/false, warn_);
  }
  if (failure_) rethrow(*failure_);
  return model_;
}

}  // namespace ssao
