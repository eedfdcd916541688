// Downsampling of the G-buffer, and joint bilateral upsampling back to its full size. Lighting changes slowly
// across a surface, so it can be computed once for each output pixel and then spread over that pixel's
// samples.

#pragma once

#include <vector>

#include "render/frame/gbuffer.h"

namespace ssao {

/// Returns a G-buffer with the depth and normal of one sample from each cell of `step` by `step` samples.
GBuffer downsampleGBuffer(const GBuffer& gbuffer, int step);

/// Upsamples `images` from the size of `coarse` to the size of `fine`. Each sample interpolates those of the
/// four nearest cells that lie on its own surface. If none does, the most similar cell dominates.
std::vector<Image2D<float>> upsampleBilateral(const std::vector<Image2D<float>>& images,
                                              const GBuffer& coarse, const GBuffer& fine);

}  // namespace ssao
