// Screen-space ambient occlusion on the CPU: `--method ssao`.

#pragma once

#include "render/frame/gbuffer.h"
#include "render/occlusion/params.h"
#include "render/occlusion/ssao/depth_bounds.h"

namespace ssao {

/// Whether to skip the samples that are proven unoccluded. The result is the same either way, and a test
/// checks that.
enum class SampleCulling { On, Off };

/// The depths of a whole frame. SSAO needs them even for a strip, because a sample can land anywhere.
struct FrameDepths {
  explicit FrameDepths(Image2D<float> all) : depths(std::move(all)), bounds(depths) {}

  Image2D<float> depths;
  DepthBounds bounds;
};

/// Returns each pixel's unblurred visibility, as docs/how-it-works/ssao.md defines it. 1 is unoccluded. If
/// the G-buffer holds only a strip, `frame` is required, and the strip must begin and end between cells of
/// its bounds. The work runs on all cores.
Image2D<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params,
                         SampleCulling culling = SampleCulling::On, const FrameDepths* frame = nullptr);

}  // namespace ssao
