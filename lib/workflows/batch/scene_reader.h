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

namespace ssao {

using WarningSink = std::function<void(const std::string&)>;

/// Runs a step whose FileError is a SceneError.
template <typename Step>
auto withSceneErrors(const Step& step) {
  try {
    return step();
  } catch (const FileError& error) {
    throw SceneError(error.what());
  }
}

/// Passes a scene's warnings on, or under `strict` throws them as a SceneError.
void reportWarnings(const std::filesystem::path& scene, const std::vector<std::string>& warnings, bool strict,
                    const WarningSink& warn);

/// Whether there is anything to read. No device need be started for a scene that is not there.
bool isSceneReadable(const std::filesystem::path& scene);

/// Reads the scenes of one run, from one thread at a time. What is wrong with one is a SceneError.
class SceneReader {
 public:
  /// A pipe can be read only once. This keeps what it holds, so that it can be loaded any number of times.
  const FileBytes* cacheIfPiped(const std::filesystem::path& file);

  std::shared_ptr<const Model> load(const std::filesystem::path& file, const LoadSettings& settings) const;

  FileBytes readBytes(const std::filesystem::path& file);

  /// The materials, textures and other files that load() would read.
  std::vector<std::filesystem::path> findReferencedFiles(const std::filesystem::path& file,
                                                         const std::filesystem::path& assetRoot);

 private:
  std::map<std::filesystem::path, FileBytes> piped_;
};

/// Keeps the last model, or the reason why it could not be loaded.
class ModelCache {
 public:
  ModelCache(SceneReader& reader, WarningSink warn) : reader_(reader), warn_(std::move(warn)) {}

  /// Adds the time to `times` if it loads.
  std::shared_ptr<const Model> get(const std::filesystem::path& file, const LoadSettings& settings,
                                   StageTimes& times);

 private:
  SceneReader& reader_;
  WarningSink warn_;
  std::optional<std::pair<std::filesystem::path, LoadSettings>> key_;
  std::shared_ptr<const Model> model_;
  std::optional<Failure> failure_;
};

}  // namespace ssao
