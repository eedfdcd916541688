#pragma once

#include "engine/engine.h"
#include "workflows/batch/output_guard.h"
#include "workflows/batch/scene_job.h"

namespace ssao {

/// Renders the jobs. EGL starts, or a panorama is prepared, while the first scene loads. Each later scene
/// loads, and each image but the last is encoded, beside the rendering. A job that fails does not stop the
/// others. `finished` is called for each, in order, on the calling thread. `guard` sees each model before its
/// outputs are written. Gives the name of the device, if one was needed.
std::string renderScenes(std::vector<SceneJob>& jobs, const Settings& settings, const SceneReader& reader,
                         Engine& engine, OutputGuard& guard, const WarningSink& warn,
                         const std::function<void(const SceneJob&)>& onFinished,
                         const Progress& progress = {});

}  // namespace ssao
