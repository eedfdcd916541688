// The core of `ssao-render views`: renders each model from many cameras, into animations or data-set folders.

#pragma once

#include "engine/viewpoints.h"
#include "workflows/batch/cell_runner.h"
#include "workflows/batch/scene_job.h"
#include "workflows/views/depth_file.h"

namespace ssao {

inline constexpr double kMinFrameRate = 0.1;
/// Browsers slow a GIF down if its frames are shorter than a fiftieth of a second.
inline constexpr double kMaxFrameRate = 50;

/// The cameras and settings of a ViewsRequest, together with the scenes and the files to write.
struct ViewsSpec : ViewsRequest {
  std::vector<SceneFile> scenes;
  std::string
      output;  ///< A NameTemplate. It names an animation if it ends in .webp or .gif, or else a folder.
  bool hasFrameRate = false;  ///< If not, a clip that is spread over a given number of views keeps its speed.
  std::string imageFormat = "png";
  DepthFormat depthFormat = DepthFormat::Exr;
};

/// The result of runViews() for one scene.
struct SceneViews {
  SceneJob job;                       ///< The outputs are the animations, or the folder of each pass.
  std::filesystem::path folder = {};  ///< The folder of the data set, or empty for animations.
  std::size_t rendered = 0;
  std::size_t upToDate = 0;  ///< The number of views that --resume did not have to render again.
};

/// Renders the views of the shard in `options`, and calls `onFinished` for each scene that has a view in that
/// shard. A scene that fails does not stop the others, but a file that cannot be written throws FileError. A
/// wrong setting throws UsageError before anything is rendered.
void runViews(const ViewsSpec& spec, Engine& engine, const RunOptions& options,
              const std::function<void(SceneViews)>& onFinished);

}  // namespace ssao
