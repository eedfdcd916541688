#pragma once

#include "render/occlusion/input.h"

namespace ssao {

/// For each pixel, the share of cosine-weighted rays that meet nothing within the radius.
Image2D<float> traceOcclusion(const OcclusionInput& input);

}  // namespace ssao
