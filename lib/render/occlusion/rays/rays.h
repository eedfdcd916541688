// Ray-traced ambient occlusion for the pixels of a G-buffer: `--method rays`.

#pragma once

#include "render/occlusion/input.h"

namespace ssao {

/// Returns, for each pixel, the fraction of cosine-weighted rays that hit nothing within the radius.
Image2D<float> traceOcclusion(const OcclusionInput& input);

}  // namespace ssao
