// The pipelines that use the path tracer's full material model.

#include "render/path/cutaway.h"
#include "render/path/denoiser.h"
#include "render/pipeline/pictures/pictures.h"

namespace ssao {
namespace {

/// The albedo of a shadow-catching ground. Under the studio's light, it makes the ground about as bright as
/// the studio's background.
constexpr float kCatcherAlbedo = 0.5F;

const path::ModelData& updatePathModelData(Stages& stages) {
  stages.gbuffer();  // This also brings the mipmaps up to date.
  auto& mipmaps = stages.cache.mipmaps;
  const SurfaceSettings& surface = stages.plan.settings.surface;
  return **stages.update(stages.cache.pathModelData, surface, {&mipmaps}, &StageTimes::geometry, "",
                         [&] { return std::make_unique<path::ModelData>(stages.model, *mipmaps, surface); });
}

path::Lighting makePathLighting(Stages& stages, const Shading& shading) {
  const Camera& camera = stages.plan.camera;
  const OrientedEnvironment environment = orientEnvironment(stages);
  path::Lighting lighting = {.toEnvironment = environment.fromModel,
                             .ambient = shading.ambient,
                             .punctualLights = path::collectPunctualLights(stages.model, camera, shading),
                             .exposure = shading.exposure,
                             .ground = camera.ground,
                             .groundAlbedo = shading.groundIsShadowCatcher ? kCatcherAlbedo : kGroundAlbedo};
  if (environment.prefiltered) {
    lighting.environment = &*stages.update(
        stages.cache.environmentLight, environment.prefiltered, {&stages.cache.model}, &StageTimes::geometry,
        "", [&] { return path::EnvironmentLight(environment.prefiltered->radiance()); });
  }
  return lighting;
}

/// Copies the left half of `left` into `image`, which must have the same size and sample type.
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
  const path::ModelData& modelData = updatePathModelData(stages);
  path::Lighting lighting = makePathLighting(stages, shading);
  const Occluders& occluders = *stages.occluders();
  const GBuffer& gbuffer = *stages.cache.gbuffer;
  const SampleSurfaces surfaces(occluders.scene(), modelData.materials.textures(), gbuffer, stages.geometry);
  lighting.isCutAway = path::findCutawayTriangles(occluders.scene(), modelData.materials, surfaces, gbuffer,
                                                  CameraRays(plan.camera), plan.settings.surface.cull);
  const path::World world(occluders, modelData, std::move(lighting));
  const path::FrameInput input = {.world = world,
                                  .environment = stages.context.environment.get(),
                                  .surfaces = surfaces,
                                  .gbuffer = gbuffer,
                                  .camera = plan.camera,
                                  .shading = shading,
                                  .params = {.samples = plan.occlusion.samples,
                                             .bounces = given.bounces,
                                             .seed = given.seed,
                                             .isDenoised = given.blur != Blur::None}};
  const auto makeDenoiser =
      given.denoiser == DenoiserKind::Oidn ? path::makeOidnDenoiser : path::makeWaveletDenoiser;
  const auto denoiser = input.params.isDenoised ? makeDenoiser(input) : nullptr;
  path::Frame frame =
      stages.timed(&StageTimes::occlusion, [&] { return path::traceFrame(input, denoiser.get()); });
  stages.timed(&StageTimes::blur, [&] {
    const ProgressScope silenceProgress({});
    if (denoiser) denoiser->denoise(frame);
    return true;
  });
  stages.result.occlusionCost += stages.result.times.occlusion + stages.result.times.blur;
  Image image = stages.timed(&StageTimes::lighting, [&] { return path::developFrame(frame, input); });
  if (shading.pass == Pass::Split) {
    Shading unoccluded = shading;
    unoccluded.pass = Pass::Unoccluded;
    copyLeftHalf(renderPbr(stages, unoccluded), image);
  }
  return image;
}

Image renderMaterialChannel(Stages& stages, const Shading& shading) {
  const GBuffer& gbuffer = *stages.gbuffer();
  const TextureEvaluator textures(*stages.cache.mipmaps, stages.plan.settings.surface);
  const CameraRays cameraRays(stages.plan.camera);
  // Returns the value of one sample, with its coverage in alpha.
  const auto valueAt = [&](glm::ivec2 sample) {
    const auto [triangle, barycentrics] = gbuffer.hits.at(sample);
    if (triangle == kNoTriangle || (shading.groundIsShadowCatcher && stages.model.isGround(triangle)))
      return glm::vec4(0);
    const UvFootprint footprint =
        cameraRays.computeFootprint(sample, stages.model.trianglePositions(triangle), barycentrics,
                                    gbuffer.depth.at(sample) - cameraRays.nearDepth);
    const Surface surface = surfaceAt(stages.model, triangle, footprint);
    if (shading.pass == Pass::Emission)
      return glm::vec4(shading.toDisplay(textures.evaluateEmission(surface)), 1);
    const auto [metallic, roughness] = textures.evaluateBaseLayer(surface);
    return glm::vec4(glm::vec3(shading.pass == Pass::Roughness ? roughness : metallic), 1);
  };
  const int supersample = shading.supersample;
  return stages.timed(&StageTimes::lighting, [&] {
    return resolveImage(shading, [&](glm::ivec2 corner) {
      glm::vec4 sum(0);
      for (int i = 0; i < supersample * supersample; ++i)
        sum += valueAt(corner + glm::ivec2(i % supersample, i / supersample));
      return finishPixel(sum / static_cast<float>(supersample * supersample), shading);
    });
  });
}

}  // namespace ssao
