#pragma once

#include "batch/cell_runner.h"
#include "batch/scene_job.h"
#include "batch/views/depth_file.h"
#include "engine/viewpoints.h"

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
  std::size_t kept = 0;
};

/// Renders the shard's views, and calls `finished` for each scene that has some of them. A scene that fails
/// does not stop the others, but a file that cannot be written does (FileError). Throws UsageError before it
/// starts.
void runViews(const ViewsSpec& spec, Engine& engine, const RunOptions& options,
              const std::function<void(SceneViews)>& finished);

}  // namespace ssao
