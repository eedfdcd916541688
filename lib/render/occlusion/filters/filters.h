// The filters that remove sampling noise from occlusion on the CPU.
//
// They run on all cores, with SIMD code that is chosen at run time. Each output pixel depends only on the
// inputs, and no division is approximated, so the result does not depend on the thread count or the CPU's
// vendor.

#pragma once

#include "render/frame/gbuffer.h"
#include "render/occlusion/params.h"

namespace ssao {

/// Returns `raw` with the pattern of a noise tile of `noiseSize` pixels blurred away. `blur` must be
/// Bilateral or Box.
Image2D<float> blurOnCpu(const GBuffer& gbuffer, const Image2D<float>& raw, Blur blur, int noiseSize);

/// Blurs `values` exactly as blurOnCpu() does, but without allocating a second full image.
void blurInPlace(const GBuffer& gbuffer, Image2D<float>& values, Blur blur, int noiseSize);

/// Returns `raw` after a variance-guided bilateral filter. This suits ray-traced occlusion, whose noise has
/// no repeating tile. `rays` is the number of rays per pixel, from which the filter estimates the noise.
Image2D<float> denoiseOnCpu(const GBuffer& gbuffer, const Image2D<float>& raw, int rays);

}  // namespace ssao
