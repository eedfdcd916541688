// Loads the scenes of a run, including those from pipes, and turns their errors into SceneError so that one
// bad scene does not end a batch.

#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "core/base/failure.h"
#include "core/platform/read_file.h"
#include "core/settings/load_settings.h"
#include "render/pipeline/stage_times.h"
#include "scene/model/model.h"
#include "workflows/batch/file_names.h"

namespace ssao {

using WarningSink = std::function<void(const std::string&)>;

/// Runs `step` and returns its result. A FileError from it is rethrown as a SceneError.
template <typename Step>
auto withSceneErrors(const Step& step) {
  try {
    return step();
  } catch (const FileError& error) {
    throw SceneError(error.what());
  }
}

/// Sends each warning to `warn`, prefixed with the scene's name. With `strict`, throws a SceneError instead.
void reportWarnings(const std::filesystem::path& scene, const std::vector<std::string>& warnings, bool strict,
                    const WarningSink& warn);

/// Returns whether the scene is standard input or a readable file. Callers use it to avoid starting a device
/// for scenes that do not exist.
bool isSceneReadable(const std::filesystem::path& scene);

/// Reads the scenes of one run. Its methods throw SceneError. Use it from one thread at a time.
class SceneReader {
 public:
  /// If `file` is a pipe or "-", caches and returns its contents, because a pipe can be read only once.
  /// Returns null for any other file.
  const FileBytes* cacheIfPiped(const std::filesystem::path& file);

  std::shared_ptr<const Model> load(const std::filesystem::path& file, const LoadSettings& settings) const;

  /// Loads a scene that may consist of several files, each of which becomes one object.
  std::shared_ptr<const Model> loadScene(const SceneFile& scene, const LoadSettings& settings) const;

  FileBytes readBytes(const std::filesystem::path& file);

  /// Returns the materials, textures and other files that load() would read, without loading the model.
  std::vector<std::filesystem::path> findReferencedFiles(const std::filesystem::path& file,
                                                         const std::filesystem::path& assetRoot);

 private:
  std::map<std::filesystem::path, FileBytes> piped_;
};

/// Caches the most recently loaded model, or the error that loading it gave.
class ModelCache {
 public:
  ModelCache(SceneReader& reader, WarningSink warn) : reader_(reader), warn_(std::move(warn)) {}

  /// Returns the model, and loads it unless the last call had the same file and settings, apart from the
  /// time. The time of loading is added to `times`. A cached error is thrown again.
  std::shared_ptr<const Model> get(const SceneFile& scene, const LoadSettings& settings, StageTimes& times);

 private:
  SceneReader& reader_;
  WarningSink warn_;
  std::optional<std::pair<std::filesystem::path, LoadSettings>> key_;
  std::shared_ptr<const Model> model_;
  std::optional<Failure> failure_;
};

}  // namespace ssao
