// The deferred-shading pipelines, which need only the G-buffer and one occlusion value for each sample.

#include "render/pipeline/pictures/pictures.h"

namespace ssao {

Image renderWithGlsl(Stages& stages, const Shading& shading) {
  OcclusionMap none;
  OcclusionMap* found = stages.occlusionFor(shading.info());
  OcclusionMap& occlusion = found != nullptr ? *found : none;
  return stages.timed(&StageTimes::lighting, [&] {
    if (!occlusion.texture && !occlusion.host.empty())
      occlusion.texture =
          gl::Texture(occlusion.host.size(), gl::kR32f, occlusion.host.row(0), occlusion.host.stride());
    return gl::shade(*stages.context.programs, *stages.cache.glGBuffer, occlusion.texture, shading);
  });
}

Image renderBlinnPhong(Stages& stages, const Shading& shading) {
  const OcclusionMap* occlusion = stages.occlusionFor(shading.info());
  const GBuffer& gbuffer = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting, [&] {
    return shadeBlinnPhong(gbuffer, occlusion != nullptr ? &occlusion->host : nullptr, shading);
  });
}

Image renderGBufferChannel(Stages& stages, const Shading& shading) {
  const GBuffer& gbuffer = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting, [&] { return showChannel(gbuffer, shading); });
}

Image renderIds(Stages& stages, const Shading& shading) {
  const GBuffer& gbuffer = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting,
                      [&] { return showIds(gbuffer, IdLabels(stages.model, shading.pass), shading); });
}

}  // namespace ssao
