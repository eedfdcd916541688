#pragma once

#include "bake/jobs/job.h"
#include "workflows/batch/output_guard.h"
#include "workflows/batch/scene_job.h"

namespace ssao {

/// Bakes scenes into the images or models that a template names.
class SceneBaker {
 public:
  /// The settings come from buildBakeSettings(). `otherInputs` must not be written over. It checks all that
  /// it can before anything is baked, and throws UsageError or FileError. `scenes` must outlive it.
  SceneBaker(const std::vector<SceneFile>& scenes, std::string_view output, Settings settings,
             const std::vector<std::filesystem::path>& otherInputs);

  [[nodiscard]] bool writesToStandardOutput() const { return owners_.hasStandardOutput(); }

  /// For one of the scenes. A failure is left in the job.
  std::pair<SceneJob, bake::Report> run(const SceneFile& scene, const Progress& progress);

 private:
  [[nodiscard]] std::filesystem::path fileFor(const SceneFile& scene, Pass pass,
                                              std::string_view material) const;
  void checkOutput(const SceneFile& scene, const std::filesystem::path& file);
  void bakeImages(const std::shared_ptr<const Model>& model, const SceneFile& scene, SceneJob& job,
                  bake::Report& report, const Progress& progress);
  void refuseIfStrict(const SceneFile& scene, const bake::Report& report) const;

  NameTemplate nameTemplate_;
  bool hasTiles_;
  Settings settings_;
  SceneReader reader_;
  OutputGuard guard_{reader_};
  OutputOwners owners_;
};

}  // namespace ssao
