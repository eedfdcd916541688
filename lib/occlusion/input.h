#pragma once

#include "frame/gbuffer.h"
#include "frame/view.h"
#include "occlusion/params.h"
#include "trace/visibility.h"

namespace ssao {

/// What a method on the CPU works from.
struct OcclusionInput {
  const GBuffer& gbuffer;
  const Camera& camera;
  const OcclusionParams& params;
  const Occluders* occluders;  ///< Null unless its row says that it traces rays.
};

}  // namespace ssao
