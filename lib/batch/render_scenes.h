#pragma once

#include <exception>

#include "batch/items.h"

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
  StageTimes times = {};
  std::exception_ptr failure = nullptr;  ///< An Error or std::bad_alloc.
};

/// Renders the jobs with one pipeline, which starts while the first scene loads. Each later scene loads, and
/// each image is encoded, beside the rendering. A job that fails does not stop the others. `finished` is
/// called for each, in order, on the calling thread. `guard` must have checked the outputs. Gives the device
/// that was used.
gl::Device renderScenes(std::vector<SceneJob>& jobs, const Settings& settings,
                        const std::function<std::unique_ptr<Pipeline>()>& startPipeline, OutputGuard& guard,
                        const std::function<void(const SceneJob&)>& finished);

}  // namespace ssao
