// The arguments that every occlusion method on the CPU receives.

#pragma once

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "render/occlusion/params.h"
#include "render/trace/visibility.h"

namespace ssao {

struct FrameDepths;

struct OcclusionInput {
  const GBuffer& gbuffer;
  const Camera& camera;
  const OcclusionParams& params;
  const Occluders* occluders;          ///< The geometry to trace against. Null unless MethodInfo::tracesRays.
  const FrameDepths* frame = nullptr;  ///< Set if a screen-space method gets only a strip of the G-buffer.
};

}  // namespace ssao
