#pragma once

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "render/occlusion/params.h"
#include "render/trace/visibility.h"

namespace ssao {

/// What a method on the CPU works from.
struct OcclusionInput {
  const GBuffer& gbuffer;
  const Camera& camera;
  const OcclusionParams& params;
  const Occluders* occluders;  ///< Null unless its row says that it traces rays.
};

}  // namespace ssao
