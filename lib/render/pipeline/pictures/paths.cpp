// The pictures that know all layers of a material.

#include "render/path/cutaway.h"
#include "render/path/frame.h"
#include "render/pipeline/pictures/pictures.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

/// Under the studio's light, it is about as bright as the studio's background.
constexpr float kCatcherAlbedo = 0.5F;

const path::Subject& subjectOf(Stages& stages) {
  stages.gbuffer();
  auto& mipmaps = stages.cache.mipmaps;
  const SurfaceSettings& surface = stages.plan.settings.surface;
  return **stages.update(stages.cache.subject, surface, {&mipmaps}, &StageTimes::geometry, "",
                         [&] { return std::make_unique<path::Subject>(stages.model, *mipmaps, surface); });
}

path::Lighting lightingOf(Stages& stages, const Shading& shading) {
  const Camera& camera = stages.plan.camera;
  const Sky sky = skyOf(stages);
  path::Lighting lighting = {nullptr,
                             sky.fromModel,
                             shading.ambient,
                             path::lampsOf(stages.model, camera, shading),
                             shading.exposure,
                             camera.ground,
                             shading.groundIsCatcher ? kCatcherAlbedo : kGroundAlbedo};
  if (sky.environment) {
    lighting.sky =
        &*stages.update(stages.cache.skyLight, sky.environment, {&stages.cache.model}, &StageTimes::geometry,
                        "", [&] { return path::SkyLight(sky.environment->radiance()); });
  }
  return lighting;
}

/// The left half of an image goes over that of another.
void takeLeftHalf(const Image& left, Image& image) {
  std::visit(
      [&]<typename Samples>(Samples& samples) {
        const std::size_t row = static_cast<std::size_t>(image.width) * image.channels;
        for (std::size_t start = 0; start < samples.size(); start += row)
          std::copy_n(&std::get<Samples>(left.samples)[start], image.width / 2 * image.channels,
                      &samples[start]);
      },
      image.samples);
}

}  // namespace

Image pathPicture(Stages& stages, const Shading& shading) {
  const Plan& plan = stages.plan;
  const OcclusionSettings& given = plan.settings.occlusion;
  const path::Subject& subject = subjectOf(stages);
  path::Lighting lighting = lightingOf(stages, shading);
  const Occluders& occluders = *stages.occluders();
  const GBuffer& seen = *stages.cache.gbuffer;
  const SampleSurfaces surfaces(occluders.scene(), subject.looks.paint(), seen, stages.geometry);
  lighting.isCutAway = path::cutAway(occluders.scene(), subject.looks, surfaces, seen,
                                     Sightlines(plan.camera), plan.settings.surface.cull);
  const path::World world(occluders, subject, std::move(lighting));
  const path::FrameInput input = {
      world,
      stages.workshop.environment.get(),
      surfaces,
      seen,
      plan.camera,
      shading,
      {plan.occlusion.samples, given.bounces, given.seed, given.blur != Blur::None}};
  path::Frame frame = stages.timed(&StageTimes::occlusion, [&] { return path::traceFrame(input); });
  stages.timed(&StageTimes::blur, [&] {
    const ProgressScope ofManyShortLoops({});
    for (path::Layer& layer : frame.layers) {
      if (input.params.isFiltered && !layer.empty()) path::denoise(layer);
    }
    return true;
  });
  stages.result.occlusionCost += stages.result.times.occlusion + stages.result.times.blur;
  Image image = stages.timed(&StageTimes::lighting, [&] { return path::showFrame(frame, input); });
  if (shading.pass == Pass::Split) {
    Shading open = shading;
    open.pass = Pass::Unoccluded;
    takeLeftHalf(pbrPicture(stages, open), image);
  }
  return image;
}

Image materialPicture(Stages& stages, const Shading& shading) {
  const path::Looks& looks = subjectOf(stages).looks;
  const RayScene& scene = **stages.rayScene();
  const GBuffer& seen = *stages.cache.gbuffer;
  const SampleSurfaces surfaces(scene, looks.paint(), seen, stages.geometry);
  const auto valueAt = [&](glm::ivec2 sample) {
    if (seen.depth.at(sample) >= kBackgroundDepth) return glm::vec4(0);
    const RayHit hit = surfaces.solidHit(sample);
    if (scene.isGround(hit.triangle))
      return shading.groundIsCatcher ? glm::vec4(0)
                                     : glm::vec4(glm::vec3(shading.pass == Pass::Roughness ? 1 : 0), 1);
    const Surface surface = surfaceAt(stages.model, hit.triangle, surfaces.footprintOf(sample, hit));
    if (shading.pass == Pass::Emission) return glm::vec4(shading.displayed(looks.emissionAt(surface)), 1);
    const glm::vec3 facet = unitOrZero(stages.model.mesh.areaVector(hit.triangle));
    const path::Look look = looks.at(surface, facet, facet, true);
    return glm::vec4(glm::vec3(shading.pass == Pass::Roughness ? look.roughness : look.metallic), 1);
  };
  const int side = shading.supersample;
  return stages.timed(&StageTimes::lighting, [&] {
    return resolveImage(shading, [&](glm::ivec2 corner) {
      glm::vec4 sum(0);
      for (int i = 0; i < side * side; ++i) sum += valueAt(corner + glm::ivec2(i % side, i / side));
      return finishPixel(sum / static_cast<float>(side * side), shading);
    });
  });
}

}  // namespace ssao
