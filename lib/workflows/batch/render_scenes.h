// The default command: renders one scene or a batch, overlapping loading and writing with the rendering.

#pragma once

#include "engine/engine.h"
#include "workflows/batch/output_guard.h"
#include "workflows/batch/scene_job.h"

namespace ssao {

/// Renders each job and writes its outputs. Returns the name of the device, or an empty string if no device
/// was needed.
///
/// EGL is started, or the environment map is prepared, while the first scene loads. Later scenes are loaded,
/// and all images but the last are encoded, on other threads during the rendering.
///
/// A job that fails does not stop the others. `onFinished` is called for each job, in order, on the calling
/// thread. Each model's files are added to `guard` before that model's outputs are written.
std::string renderScenes(std::vector<SceneJob>& jobs, const Settings& settings, const SceneReader& reader,
                         Engine& engine, OutputGuard& guard, const WarningSink& warn,
                         const std::function<void(const SceneJob&)>& onFinished,
                         const Progress& progress = {});

}  // namespace ssao
