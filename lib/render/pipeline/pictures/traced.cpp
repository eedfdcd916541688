// The pipelines that need to know from which directions light reaches each sample: physically based shading
// and bent normals.

#include "render/occlusion/filters/resample.h"
#include "render/pipeline/pictures/pictures.h"
#include "render/shading/pbr.h"

namespace ssao {
namespace {

/// With fewer rays than this, the filter removes detail finer than a pixel anyway. One sample then traces all
/// the rays of its pixel, and the result is filtered twice.
constexpr int kFewRays = 16;

/// Filters directional occlusion that was traced at every `step`-th sample, and upsamples it to all samples.
/// `samples` is the number of rays behind each raw value.
DirectionalOcclusion filterDirectionalOcclusion(Stages& stages, const DirectionalOcclusion& raw, int samples,
                                                int step) {
  const GBuffer& fine = *stages.cache.gbuffer;
  const GBuffer coarse = step > 1 ? downsampleGBuffer(fine, step) : GBuffer();
  const GBuffer& traced = step > 1 ? coarse : fine;
  const MethodInfo& rays = methodInfo(Method::Rays);
  DirectionalOcclusion result;
  for (const Image2D<float>& image : raw.images) {
    Image2D<float>& filtered = result.images.emplace_back(stages.filter(rays, traced, image, samples));
    if (samples < kFewRays) filtered = stages.filter(rays, traced, filtered, samples);
  }
  if (step > 1) result.images = upsampleBilateral(result.images, coarse, fine);
  return result;
}

/// Traces and filters the environment map's shadows, or bent normals if there is no environment map, unless
/// the cache has them. `catcher` is the ground if it shows only its shadow.
const DirectionalOcclusion& updateDirectionalOcclusion(Stages& stages, const OrientedEnvironment& environment,
                                                       const std::optional<Ground>& catcher) {
  const Plan& plan = stages.plan;
  const OcclusionParams& given = plan.occlusion;
  const Blur blur = plan.settings.occlusion.blur;
  const int step = environment.prefiltered && blur != Blur::None && given.samples < kFewRays
                       ? plan.settings.output.supersample
                       : 1;
  const EnvironmentShadowParams params = {
      .environment = environment,
      .rays = {.radius = given.radius, .samples = given.samples * step * step, .seed = given.seed},
      .shadowCatcher = catcher};
  auto& gbuffer = stages.gbuffer();
  auto& occluders = stages.occluders();
  auto& raw = stages.update(
      stages.cache.directional, {params, step}, {&gbuffer, &occluders}, &StageTimes::occlusion, "",
      [&] { return traceDirectionalOcclusion(*occluders, *gbuffer, plan.camera, params, step); });
  stages.result.occlusionCost = raw.cost();
  if (blur == Blur::None) return *raw;
  auto& filtered =
      stages.update(stages.cache.filteredDirectional, {blur, given.noiseSize}, {&raw}, &StageTimes::blur, "",
                    [&] { return filterDirectionalOcclusion(stages, *raw, params.samplesPerPart(), step); });
  stages.result.occlusionCost = filtered.cost();
  return *filtered;
}

/// Traces a shadow ray from each sample to each light, unless the cache has the result. The positions of the
/// lights are in model space.
const Image2D<std::uint64_t>& updateOccludedLights(Stages& stages, const std::vector<glm::vec3>& lights) {
  auto& gbuffer = stages.gbuffer();
  auto& occluders = stages.occluders();
  return *stages.update(stages.cache.occludedLights, lights, {&gbuffer, &occluders}, &StageTimes::occlusion,
                        "",
                        [&] { return traceLightShadows(*occluders, *gbuffer, stages.plan.camera, lights); });
}

}  // namespace

Image renderBentNormals(Stages& stages, const Shading& shading) {
  const DirectionalOcclusion& bent =
      updateDirectionalOcclusion(stages, /*environment=*/{}, /*catcher=*/std::nullopt);
  const glm::mat3 toView = glm::dmat3(stages.plan.camera.view);
  return stages.timed(&StageTimes::lighting, [&] {
    return showChannel(*stages.cache.gbuffer, shading,
                       [&](glm::ivec2 sample) { return toView * bent.bentNormalAt(sample); });
  });
}

OrientedEnvironment orientEnvironment(const Stages& stages) {
  const Settings& settings = stages.plan.settings;
  OrientedEnvironment environment = {stages.context.environment};
  if (environment.prefiltered) {
    environment.fromModel = modelToEnvironment(
        settings.camera.up, environment.prefiltered->rotatesWithCamera() ? &stages.plan.camera : nullptr,
        settings.lighting.environmentRotation);
  }
  return environment;
}

Image renderPbr(Stages& stages, const Shading& shading) {
  const Camera& camera = stages.plan.camera;
  const Settings& settings = stages.plan.settings;
  const OrientedEnvironment environment = orientEnvironment(stages);
  Shadowing shadowing;
  if (shading.needsOcclusion() && environment.prefiltered &&
      methodInfo(settings.occlusion.method).tracesRays) {
    shadowing.environment = &updateDirectionalOcclusion(
        stages, environment, shading.groundIsShadowCatcher ? camera.ground : std::nullopt);
  } else if (const OcclusionMap* occlusion =
                 shading.needsOcclusion() ? stages.blurOcclusion(stages.computeOcclusion()) : nullptr) {
    shadowing.occlusion = &occlusion->host;
  }
  if (settings.lighting.shadows && shading.needsOcclusion() && !shading.lightPositions.empty())
    shadowing.occludedLights = &updateOccludedLights(stages, lightPositionsInModelSpace(shading, camera));

  const GBuffer& gbuffer = *stages.gbuffer();
  TextureEvaluator textures(*stages.cache.mipmaps, settings.surface);
  textures.readsSurfaceMaps = environment.prefiltered != nullptr;
  const SampleSurfaces surfaces(**stages.rayScene(), textures, gbuffer, stages.geometry);
  return stages.timed(&StageTimes::lighting,
                      [&] { return shadePbr(surfaces, gbuffer, camera, environment, shadowing, shading); });
}

}  // namespace ssao
