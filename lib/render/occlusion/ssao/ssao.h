// Screen-space ambient occlusion on the CPU: `--method ssao`.

#pragma once

#include "render/frame/gbuffer.h"
#include "render/occlusion/params.h"

namespace ssao {

/// Whether to skip the samples that are proven unoccluded. The result is the same either way, and a test
/// checks that.
enum class SampleCulling { On, Off };

/// Returns each pixel's unblurred visibility, as docs/how-it-works/ssao.md defines it. 1 is unoccluded. The
/// G-buffer must hold the whole frame. The work runs on all cores.
Image2D<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params,
                         SampleCulling culling = SampleCulling::On);

}  // namespace ssao
