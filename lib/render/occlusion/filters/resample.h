#pragma once

#include <vector>

#include "render/frame/gbuffer.h"

// Light changes slowly across a surface, so it can be found once for each pixel and shared among its samples.

namespace ssao {

/// The depths and normals of one sample in each cell of `step` by `step`.
GBuffer downsampleGBuffer(const GBuffer& gbuffer, int step);

/// Gives each sample of `fine` the values of the cells around it that lie on the same surface, or else of the
/// most alike.
std::vector<Image2D<float>> upsampleBilateral(const std::vector<Image2D<float>>& images,
                                              const GBuffer& coarse, const GBuffer& fine);

}  // namespace ssao
