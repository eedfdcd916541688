// The steps of rendering that sweeps and `views` have in common. A cell is one unit of their work: one
// combination of settings in a sweep, or one view of a model.

#pragma once

#include <set>
#include <span>

#include "core/base/background_jobs.h"
#include "core/image/image_file.h"
#include "engine/engine.h"
#include "workflows/batch/file_names.h"
#include "workflows/batch/output_guard.h"
#include "workflows/batch/shard.h"

namespace ssao {

/// The options of a sweep or of `views` that control the run and do not change any picture.
struct RunOptions {
  Shard shard;
  bool resume = false;                             ///< Keep the files that are already up to date.
  std::vector<std::filesystem::path> otherInputs;  ///< Files that must not be overwritten, such as configs.
  WarningSink warn;
  WarningSink noteOnShaders = {};  ///< If it is set, it receives each hint about the user's shaders once.
  std::function<void(std::size_t done, std::size_t total)> onProgress;
};

/// One image that a cell needs: the plan and pass to render, and the file that it will be written to.
struct ImageRequest {
  const Plan* plan;
  Pass pass;
  std::filesystem::path file;
  SampleType type = sampleTypeFor(file);
};

/// Returns whether the image file exists, is complete, and holds exactly this recipe.
bool fileHasRecipe(const std::filesystem::path& file, std::string_view recipe);

/// Renders cells one after another. It keeps the last model loaded, reports each distinct warning once, and
/// lets files be written in the background. Its destructor ends the background jobs, so declare it after
/// everything that those jobs use.
class CellRunner {
 public:
  /// `scenes`, `engine` and `options` must outlive the runner.
  CellRunner(const std::vector<SceneFile>& scenes, Engine& engine, const RunOptions& options);

  /// Returns a guard that protects the run's scenes and RunOptions::otherInputs from being overwritten.
  OutputGuard makeOutputGuard(const std::filesystem::path& assetRoot);

  /// Starts the device that `settings` need. Does nothing if none of the scenes can be read.
  void prepare(const Settings& settings);

  /// Returns the scene's model, and adds to `times` if it had to be loaded. Throws SceneError.
  std::shared_ptr<const Model> load(const SceneFile& scene, const LoadSettings& settings, StageTimes& times) {
    return models_.get(scene, settings, times);
  }

  /// Returns the recipe that each requested image would have, without rendering it.
  std::vector<std::string> recipesFor(const Model& model, std::span<const ImageRequest> requests);

  /// Returns whether the run is resuming and every requested file already has the recipe that it would get.
  bool areUpToDate(const Model& model, std::span<const ImageRequest> requests);

  Rendering render(const SceneFile& scene, const std::shared_ptr<const Model>& model,
                   const ImageRequest& request);

  /// The queue that encodes and writes files while the next cell renders.
  BackgroundJobs& writes() { return writes_; }

 private:
  Engine& engine_;
  const RunOptions& options_;
  const std::vector<SceneFile>& scenes_;
  bool hasReadableScene_;
  std::set<std::string> warned_;
  WarningSink warnOnce_;
  SceneReader reader_;
  ModelCache models_;
  BackgroundJobs writes_;
};

}  // namespace ssao
