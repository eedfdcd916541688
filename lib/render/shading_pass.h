#pragma once

#include "occlusion/gbuffer.h"
#include "render/plan.h"
#include "ssao/image.h"

namespace ssao {

/// Lights the G-buffer, or shows one of its channels, and averages the samples of each pixel.
/// `occlusion` is absent for the passes that do not show it.
Image shade(gl::Programs& programs, const Placement& placement, const Plan& plan, const GBuffer& gbuffer,
            const gl::Texture& occlusion, Pass pass, SampleType type);

}  // namespace ssao
