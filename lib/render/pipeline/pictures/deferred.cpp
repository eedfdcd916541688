// The pictures that need no more than the G-buffer and one value of occlusion for each sample.

#include "render/pipeline/pictures/pictures.h"

namespace ssao {

Image glslPicture(Stages& stages, const Shading& shading) {
  OcclusionMap none;
  OcclusionMap* found = stages.occlusionFor(shading.info());
  OcclusionMap& map = found != nullptr ? *found : none;
  return stages.timed(&StageTimes::lighting, [&] {
    if (!map.texture && !map.host.empty())
      map.texture = gl::Texture(map.host.size(), gl::kR32f, map.host.row(0), map.host.stride());
    return gl::shade(*stages.workshop.programs, *stages.cache.rasterised, map.texture, shading);
  });
}

Image blinnPhongPicture(Stages& stages, const Shading& shading) {
  const OcclusionMap* map = stages.occlusionFor(shading.info());
  const GBuffer& seen = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting,
                      [&] { return lightOnCpu(seen, map != nullptr ? &map->host : nullptr, shading); });
}

Image channelPicture(Stages& stages, const Shading& shading) {
  const GBuffer& seen = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting, [&] { return showChannel(seen, shading); });
}

Image idPicture(Stages& stages, const Shading& shading) {
  const GBuffer& seen = *stages.gbuffer();
  return stages.timed(&StageTimes::lighting,
                      [&] { return showIds(seen, Labels(stages.model, shading.pass), shading); });
}

}  // namespace ssao
