// The file handling of `ssao-render bake`: names and checks the outputs, bakes each scene, and writes them.

#pragma once

#include "bake/jobs/job.h"
#include "workflows/batch/output_guard.h"
#include "workflows/batch/scene_job.h"

namespace ssao {

/// Bakes a list of scenes into image or model files, whose names come from a NameTemplate.
class SceneBaker {
 public:
  /// Checks the names of all outputs that are known before baking. `settings` must come from
  /// buildBakeSettings(). `otherInputs` are files that must not be overwritten. `scenes` must outlive the
  /// baker. Throws UsageError or FileError.
  SceneBaker(const std::vector<SceneFile>& scenes, std::string_view output, Settings settings,
             const std::vector<std::filesystem::path>& otherInputs);

  [[nodiscard]] bool writesToStandardOutput() const { return owners_.hasStandardOutput(); }

  /// Bakes one of the constructor's scenes and writes its files. A failure is stored in the returned job
  /// instead of being thrown.
  std::pair<SceneJob, bake::Report> run(const SceneFile& scene, const Progress& progress);

 private:
  [[nodiscard]] std::filesystem::path fileFor(const SceneFile& scene, Pass pass,
                                              std::string_view material) const;
  void checkOutput(const SceneFile& scene, const std::filesystem::path& file);
  void bakeImages(const std::shared_ptr<const Model>& model, const SceneFile& scene, SceneJob& job,
                  bake::Report& report, const Progress& progress);
  void refuseIfStrict(const SceneFile& scene, const bake::Report& report) const;

  NameTemplate nameTemplate_;
  bool hasTiles_;  ///< Whether the output's name contains <UDIM>.
  Settings settings_;
  SceneReader reader_;
  OutputGuard guard_{reader_};
  OutputOwners owners_;
};

}  // namespace ssao
