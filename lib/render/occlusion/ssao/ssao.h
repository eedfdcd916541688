#pragma once

#include "render/frame/gbuffer.h"
#include "render/occlusion/params.h"

namespace ssao {

/// Whether samples that are proven clear are left out. The result is the same.
enum class Shortcuts { Taken, None };

/// The method of docs/how-it-works/ssao.md, in vector code on all cores. The G-buffer must hold the whole
/// frame.
Plane<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params,
                       Shortcuts shortcuts = Shortcuts::Taken);

}  // namespace ssao
