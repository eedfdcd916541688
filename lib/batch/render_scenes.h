#pragma once

#include "batch/names.h"
#include "batch/output_guard.h"
#include "render/pipeline.h"

namespace ssao {

struct Output {
  Pass pass;
  std::filesystem::path file;  ///< "-" is standard output.
};

struct SceneJob {
  SceneFile scene;
  std::vector<Output> outputs;

  // Filled in by renderScenes().
  std::size_t triangles = 0;
  Assignments resolved = {};
  std::vector<std::string> warnings = {};
  std::vector<std::string> hints = {};
  StageTimes times = {};
  std::optional<Failure> failure = {};
};

/// Renders the jobs, with a device that starts while the first scene loads. Each later scene loads, and each
/// image is encoded, beside the rendering. A job that fails does not stop the others. `finished` is called
/// for each, in order, on the calling thread. `guard` sees each model before its outputs are written. Gives
/// the name of the device, if one was needed.
std::string renderScenes(std::vector<SceneJob>& jobs, const Settings& settings, const SceneReader& reader,
                         Pipeline& pipeline, OutputGuard& guard, const WarningSink& warn,
                         const std::function<void(const SceneJob&)>& finished);

}  // namespace ssao
