#pragma once

#include "render/frame/gbuffer.h"
#include "render/occlusion/params.h"

namespace ssao {

/// Whether samples that are proven clear are left out. The result is the same.
enum class SampleCulling { On, Off };

/// The method of docs/how-it-works/ssao.md, in vector code on all cores. The G-buffer must hold the whole
/// frame.
Image2D<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params,
                         SampleCulling culling = SampleCulling::On);

}  // namespace ssao
