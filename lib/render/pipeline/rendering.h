// The result of rendering one pass: the image, with its timings and messages.
#pragma once

#include <string>
#include <vector>

#include "render/pipeline/stage_backends.h"
#include "render/pipeline/stage_times.h"
#include "ssao/image.h"

namespace ssao {

struct Rendering {
  Image image;
  /// The time that this render spent. A stage that came from the cache counts as 0.
  StageTimes times;
  StageBackends backends;
  /// The milliseconds from the mesh to the filtered occlusion, including cached stages.
  double occlusionCost = 0;
  std::vector<std::string> warnings;
  /// Advice about a picture that is probably not what the user wanted.
  std::vector<std::string> hints;
  /// The part of `hints` that is about the user's own shaders, and not about this picture.
  std::vector<std::string> shaderHints;
};

}  // namespace ssao
