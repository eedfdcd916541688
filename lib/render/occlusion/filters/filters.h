#pragma once

#include "render/frame/gbuffer.h"
#include "render/occlusion/params.h"

// Vector code chosen at run time, on all cores. Each pixel's result depends on the inputs alone, and every
// division is exact, so neither the thread count nor the CPU's vendor changes it.

namespace ssao {

/// `blur` is Bilateral or Box.
Image2D<float> blurOnCpu(const GBuffer& gbuffer, const Image2D<float>& raw, Blur blur, int noiseSize);

/// The same with no second plane.
void blurInPlace(const GBuffer& gbuffer, Image2D<float>& values, Blur blur, int noiseSize);

/// The bilateral filter for ray-traced occlusion, which has noise but no tile.
Image2D<float> denoiseOnCpu(const GBuffer& gbuffer, const Image2D<float>& raw, int rays);

}  // namespace ssao
