// Protects the input files of a run from being overwritten by its outputs.

#pragma once

#include <filesystem>
#include <set>

#include "core/platform/file_status.h"
#include "core/platform/write_file.h"
#include "workflows/batch/scene_reader.h"

namespace ssao {

/// Collects the inputs of a run, so that an output with the name of one of them can be refused before
/// anything is written. Inputs are scenes, their materials and textures, and other files such as configs.
class OutputGuard {
 public:
  explicit OutputGuard(SceneReader& reader) : reader_(reader) {}

  void addFile(const std::filesystem::path& input) { inputs_.add(input == "-" ? kStandardInputFile : input); }

  /// Protects a scene and the files that it refers to. The scene is scanned for those files only when check()
  /// meets an output that already exists.
  void addScene(const std::filesystem::path& scene, const std::filesystem::path& assetRoot);

  /// Protects the files that the settings name, such as an environment map.
  void addSettings(const Settings& settings);

  /// Protects every file that a loaded model was read from.
  void addModel(const Model& model);

  /// Throws UsageError if `output` is one of the inputs.
  void check(const std::filesystem::path& output);

 private:
  SceneReader& reader_;
  std::set<std::pair<std::filesystem::path, std::filesystem::path>>
      unscannedScenes_;  ///< Each scene with its asset root.
  InputFiles inputs_;
};

}  // namespace ssao
