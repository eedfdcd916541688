#pragma once

#include <string>
#include <vector>

#include "render/pipeline/stage_backends.h"
#include "render/pipeline/stage_times.h"
#include "ssao/image.h"

namespace ssao {

struct Rendering {
  Image image;
  StageTimes times;  ///< What this call spent; a reused stage counts as 0.
  StageBackends backends;
  double occlusionCost = 0;  ///< Milliseconds from mesh to blurred occlusion, reused stages included.
  std::vector<std::string> warnings;
  std::vector<std::string> hints;  ///< Why the picture may be of no use.
};

}  // namespace ssao
