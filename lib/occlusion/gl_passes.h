#pragma once

#include "occlusion/gbuffer.h"
#include "occlusion/params.h"

// The GLSL back end. Each pass gives a float texture of the frame's size, in which 1 is open.

namespace ssao {

gl::Texture ssaoOnGl(gl::Programs& programs, const GBuffer& gbuffer, const OcclusionParams& params);

gl::Texture gtaoOnGl(gl::Programs& programs, const GBuffer& gbuffer, const OcclusionParams& params);

/// `blur` is Bilateral or Box.
gl::Texture blurOnGl(gl::Programs& programs, const GBuffer& gbuffer, const gl::Texture& raw, Blur blur,
                     int noiseSize);

}  // namespace ssao
