#pragma once

#include "frame/gbuffer.h"
#include "occlusion/params.h"

namespace ssao {

/// The method of docs/ssao.md, in vector code on all cores.
Plane<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params);

}  // namespace ssao
