#pragma once

#include <filesystem>
#include <set>

#include "core/platform/file_status.h"
#include "core/platform/write_file.h"
#include "workflows/batch/scene_reader.h"

namespace ssao {

/// Refuses, before anything is written, an output that is an input of the run: a scene, one of its materials
/// or textures, or another file.
class OutputGuard {
 public:
  explicit OutputGuard(SceneReader& reader) : reader_(reader) {}

  void addFile(const std::filesystem::path& input) { inputs_.add(input == "-" ? kStandardInputFile : input); }

  /// What the scene names is looked up only if an output exists already.
  void addScene(const std::filesystem::path& scene, const std::filesystem::path& assetRoot);

  /// The files that settings name.
  void addSettings(const Settings& settings);

  void addModel(const Model& model);

  /// Throws UsageError.
  void check(const std::filesystem::path& output);

 private:
  SceneReader& reader_;
  std::set<std::pair<std::filesystem::path, std::filesystem::path>>
      unscannedScenes_;  ///< Scenes and asset roots.
  InputFiles inputs_;
};

}  // namespace ssao
