// The pictures that need no more than the G-buffer and one value of occlusion for each sample.

#include "render/pipeline/pictures/pictures.h"

namespace ssao {

Image renderWithGlsl(Stages& stages, const Shading& shading) {
  OcclusionMap none;
  OcclusionMap* found = stages.occlusionFor(shading.info());
  OcclusionMap& map = found != nullptr ? *found : none;
  return stages.timed(&StageTimes::lighting, [&] {
    if (!map.texture && !map.host.empty())
      map.texture = gl::Texture(map.host.size(), gl::kR32f, map.host.row(0), map.host.stride());
    return gl::shade(*stages.context.programs, *stages.cache.glGBuffer, map.texture, shading);
  });
}

Image renderBlinnPhong(Stages& stages, const Shading& shading) {
  const OcclusionMap* map = stages.occlusionFor(shading.info());
  const GBuffer& seen = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting,
                      [&] { return shadeBlinnPhong(seen, map != nullptr ? &map->host : nullptr, shading); });
}

Image renderGBufferChannel(Stages& stages, const Shading& shading) {
  const GBuffer& seen = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting, [&] { return showChannel(seen, shading); });
}

Image renderIds(Stages& stages, const Shading& shading) {
  const GBuffer& seen = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting,
                      [&] { return showIds(seen, IdLabels(stages.model, shading.pass), shading); });
}

}  // namespace ssao
