// The deferred-shading pipelines, which need only the G-buffer and one occlusion value for each sample.

#include "render/pipeline/pictures/pictures.h"

namespace ssao {

Image renderSsao(Stages& stages, const Shading& shading) {
  // 1. G-buffer: the depth, normal and albedo of the nearest surface (geometry.frag, raster/).
  stages.drawGBuffer();
  // 2. SSAO: how much of the hemisphere above each sample is open (ssao.frag, occlusion/ssao/).
  OcclusionMap* noisy = stages.computeOcclusion();
  // 3. Blur: remove the pattern of the noise tile (blur_*.frag, occlusion/filters/).
  OcclusionMap* blurred = stages.blurOcclusion(noisy);
  // 4. Lighting: Blinn-Phong, with the ambient term scaled by the occlusion (lighting.frag, shading/).
  return stages.light(blurred, shading);
}

Image renderGBufferChannel(Stages& stages, const Shading& shading) {
  // In GLSL, the lighting shader also shows the channels.
  if (stages.pass.backends.lighting == Backend::Gl) return stages.light(/*occlusion=*/nullptr, shading);
  const GBuffer& gbuffer = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting, [&] { return showChannel(gbuffer, shading); });
}

Image renderIds(Stages& stages, const Shading& shading) {
  const GBuffer& gbuffer = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting, [&] {
    return shading.pass == Pass::Uv ? showUvs(gbuffer, stages.model, shading)
                                    : showIds(gbuffer, IdLabels(stages.model, shading.pass), shading);
  });
}

}  // namespace ssao
