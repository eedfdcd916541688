#pragma once

#include "engine/viewpoints.h"
#include "workflows/batch/cell_runner.h"
#include "workflows/batch/scene_job.h"
#include "workflows/views/depth_file.h"

namespace ssao {

struct ViewsSpec : ViewsRequest {
  std::vector<SceneFile> scenes;
  std::string output;  ///< A NameTemplate, for an animation or else a folder.
  double framesPerSecond = 12;
  std::string imageFormat = "png";
  DepthFormat depthFormat = DepthFormat::Exr;
};

/// What a run did for one scene.
struct SceneViews {
  SceneJob job;                       ///< Its outputs are the animations, or the folder of each pass.
  std::filesystem::path folder = {};  ///< Empty for animations.
  std::size_t rendered = 0;
  std::size_t upToDate = 0;
};

/// Renders the shard's views, and calls `finished` for each scene that has some of them. A scene that fails
/// does not stop the others, but a file that cannot be written does (FileError). Throws UsageError before it
/// starts.
void runViews(const ViewsSpec& spec, Engine& engine, const RunOptions& options,
              const std::function<void(SceneViews)>& onFinished);

}  // namespace ssao
