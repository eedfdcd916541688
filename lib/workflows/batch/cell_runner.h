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

/// How to go through the cells of a sweep, or the views of some models.
struct RunOptions {
  Shard shard;
  bool resume = false;
  std::vector<std::filesystem::path> otherInputs;  ///< Such as config files, which must not be written over.
  WarningSink warn;
  std::function<void(std::size_t done, std::size_t total)> onProgress;
};

/// One image of a cell.
struct ImageRequest {
  const Plan* plan;
  Pass pass;
  std::filesystem::path file;
  SampleType type = sampleTypeFor(file);
};

/// Whether the file is there, whole, and has this recipe.
bool fileHasRecipe(const std::filesystem::path& file, std::string_view recipe);

/// Renders cell after cell: a model stays loaded, a warning is given once, and files are written meanwhile.
/// Its background jobs end when it is destroyed, so declare it after all that they use.
class CellRunner {
 public:
  /// All three must outlive it.
  CellRunner(const std::vector<SceneFile>& scenes, Engine& engine, const RunOptions& options);

  /// It knows the scenes and the other inputs.
  OutputGuard makeOutputGuard(const std::filesystem::path& assetRoot);

  /// Starts the device for some settings, unless there is no scene to read.
  void prepare(const Settings& settings);

  std::shared_ptr<const Model> load(const SceneFile& scene, const LoadSettings& settings, StageTimes& times) {
    return models_.get(scene.path, settings, times);
  }

  /// Those that the images would have.
  std::vector<std::string> recipesFor(const Model& model, std::span<const ImageRequest> requests);

  /// Whether the run resumes, and the files hold what it would render.
  bool areUpToDate(const Model& model, std::span<const ImageRequest> requests);

  Rendering render(const SceneFile& scene, const std::shared_ptr<const Model>& model,
                   const ImageRequest& request);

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
