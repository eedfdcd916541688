// The pictures that know all layers of a material.

#include "render/path/cutaway.h"
#include "render/path/frame.h"
#include "render/pipeline/pictures/pictures.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

/// Under the studio's light, it is about as bright as the studio's background.
constexpr float kCatcherAlbedo = 0.5F;

const path::ModelData& updatePathModelData(Stages& stages) {
  stages.gbuffer();
  auto& mipmaps = stages.cache.mipmaps;
  const SurfaceSettings& surface = stages.plan.settings.surface;
  return **stages.update(stages.cache.pathModelData, surface, {&mipmaps}, &StageTimes::geometry, "",
                         [&] { return std::make_unique<path::ModelData>(stages.model, *mipmaps, surface); });
}

path::Lighting makePathLighting(Stages& stages, const Shading& shading) {
  const Camera& camera = stages.plan.camera;
  const OrientedEnvironment sky = orientEnvironment(stages);
  path::Lighting lighting = {nullptr,
                             sky.fromModel,
                             shading.ambient,
                             path::collectPunctualLights(stages.model, camera, shading),
                             shading.exposure,
                             camera.ground,
                             shading.groundIsShadowCatcher ? kCatcherAlbedo : kGroundAlbedo};
  if (sky.prefiltered) {
    lighting.environment = &*stages.update(
        stages.cache.environmentLight, sky.prefiltered, {&stages.cache.model}, &StageTimes::geometry, "",
        [&] { return path::EnvironmentLight(sky.prefiltered->radiance()); });
  }
  return lighting;
}

/// The left half of an image goes over that of another.
void copyLeftHalf(const Image& left, Image& image) {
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

Image renderPathTraced(Stages& stages, const Shading& shading) {
  const Plan& plan = stages.plan;
  const OcclusionSettings& given = plan.settings.occlusion;
  const path::ModelData& subject = updatePathModelData(stages);
  path::Lighting lighting = makePathLighting(stages, shading);
  const Occluders& occluders = *stages.occluders();
  const GBuffer& seen = *stages.cache.gbuffer;
  const SampleSurfaces surfaces(occluders.scene(), subject.materials.textures(), seen, stages.geometry);
  lighting.isCutAway = path::findCutawayTriangles(occluders.scene(), subject.materials, surfaces, seen,
                                                  CameraRays(plan.camera), plan.settings.surface.cull);
  const path::World world(occluders, subject, std::move(lighting));
  const path::FrameInput input = {
      world,
      stages.context.environment.get(),
      surfaces,
      seen,
      plan.camera,
      shading,
      {plan.occlusion.samples, given.bounces, given.seed, given.blur != Blur::None}};
  path::Frame frame = stages.timed(&StageTimes::occlusion, [&] { return path::traceFrame(input); });
  stages.timed(&StageTimes::blur, [&] {
    const ProgressScope ofManyShortLoops({});
    for (path::Layer& layer : frame.layers) {
      if (input.params.isDenoised && !layer.empty()) path::denoise(layer);
    }
    return true;
  });
  stages.result.occlusionCost += stages.result.times.occlusion + stages.result.times.blur;
  Image image = stages.timed(&StageTimes::lighting, [&] { return path::compositeFrame(frame, input); });
  if (shading.pass == Pass::Split) {
    Shading open = shading;
    open.pass = Pass::Unoccluded;
    copyLeftHalf(renderPbr(stages, open), image);
  }
  return image;
}

Image renderMaterialChannel(Stages& stages, const Shading& shading) {
  const path::MaterialEvaluator& looks = updatePathModelData(stages).materials;
  const RayScene& scene = **stages.rayScene();
  const GBuffer& seen = *stages.cache.gbuffer;
  const SampleSurfaces surfaces(scene, looks.textures(), seen, stages.geometry);
  const auto valueAt = [&](glm::ivec2 sample) {
    if (seen.depth.at(sample) >= kBackgroundDepth) return glm::vec4(0);
    const RayHit hit = surfaces.opaqueHit(sample);
    if (scene.isGround(hit.triangle))
      return shading.groundIsShadowCatcher ? glm::vec4(0)
                                           : glm::vec4(glm::vec3(shading.pass == Pass::Roughness ? 1 : 0), 1);
    const Surface surface = surfaceAt(stages.model, hit.triangle, surfaces.computeFootprint(sample, hit));
    if (shading.pass == Pass::Emission) return glm::vec4(shading.toDisplay(looks.emissionAt(surface)), 1);
    const glm::vec3 facet = normaliseOrZero(stages.model.mesh.areaVector(hit.triangle));
    const path::MaterialParams look = looks.evaluate(surface, facet, facet, true);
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
