// The pictures that need to know from which directions light gets to each sample.

#include "render/occlusion/filters/resample.h"
#include "render/pipeline/pictures/pictures.h"
#include "render/shading/pbr.h"

namespace ssao {
namespace {

/// With fewer, the filter removes finer detail anyway: one sample traces for its pixel, filtered twice.
constexpr int kFewRays = 16;

DirectionalOcclusion filterDirectionalOcclusion(Stages& stages, const DirectionalOcclusion& raw, int samples,
                                                int step) {
  const GBuffer& fine = *stages.cache.gbuffer;
  const GBuffer coarse = step > 1 ? downsampleGBuffer(fine, step) : GBuffer();
  const GBuffer& traced = step > 1 ? coarse : fine;
  const MethodInfo& rays = methodInfo(Method::Rays);
  DirectionalOcclusion result;
  for (const Image2D<float>& plane : raw.images) {
    Image2D<float>& once = result.images.emplace_back(stages.filter(rays, traced, plane, samples));
    if (samples < kFewRays) once = stages.filter(rays, traced, once, samples);
  }
  if (step > 1) result.images = upsampleBilateral(result.images, coarse, fine);
  return result;
}

const DirectionalOcclusion& updateDirectionalOcclusion(Stages& stages, const OrientedEnvironment& sky,
                                                       const std::optional<Ground>& catcher) {
  const Plan& plan = stages.plan;
  const OcclusionParams& given = plan.occlusion;
  const Blur blur = plan.settings.occlusion.blur;
  const int step = sky.prefiltered && blur != Blur::None && given.samples < kFewRays
                       ? plan.settings.output.supersample
                       : 1;
  const EnvironmentShadowParams params = {
      sky, {given.radius, given.samples * step * step, given.seed}, catcher};
  auto& seen = stages.gbuffer();
  auto& around = stages.occluders();
  auto& raw =
      stages.update(stages.cache.directional, {params, step}, {&seen, &around}, &StageTimes::occlusion, "",
                    [&] { return traceDirectionalOcclusion(*around, *seen, plan.camera, params, step); });
  stages.result.occlusionCost = raw.cost();
  if (blur == Blur::None) return *raw;
  auto& smooth =
      stages.update(stages.cache.filteredDirectional, {blur, given.noiseSize}, {&raw}, &StageTimes::blur, "",
                    [&] { return filterDirectionalOcclusion(stages, *raw, params.samplesPerPart(), step); });
  stages.result.occlusionCost = smooth.cost();
  return *smooth;
}

const Image2D<std::uint64_t>& updateOccludedLights(Stages& stages, const std::vector<glm::vec3>& lights) {
  auto& seen = stages.gbuffer();
  auto& around = stages.occluders();
  return *stages.update(stages.cache.occludedLights, lights, {&seen, &around}, &StageTimes::occlusion, "",
                        [&] { return traceLightShadows(*around, *seen, stages.plan.camera, lights); });
}

}  // namespace

Image renderBentNormals(Stages& stages, const Shading& shading) {
  const DirectionalOcclusion& bent = updateDirectionalOcclusion(stages, {}, std::nullopt);
  const glm::mat3 toView = glm::dmat3(stages.plan.camera.view);
  return stages.timed(&StageTimes::lighting, [&] {
    return showChannel(*stages.cache.gbuffer, shading,
                       [&](glm::ivec2 sample) { return toView * bent.bentNormalAt(sample); });
  });
}

OrientedEnvironment orientEnvironment(const Stages& stages) {
  const Settings& settings = stages.plan.settings;
  OrientedEnvironment sky = {stages.context.environment};
  if (sky.prefiltered) {
    sky.fromModel = modelToEnvironment(settings.camera.up,
                                       sky.prefiltered->rotatesWithCamera() ? &stages.plan.camera : nullptr,
                                       settings.lighting.environmentRotation);
  }
  return sky;
}

Image renderPbr(Stages& stages, const Shading& shading) {
  const Camera& camera = stages.plan.camera;
  const Settings& settings = stages.plan.settings;
  const OrientedEnvironment sky = orientEnvironment(stages);
  Shadowing shadowing;
  if (shading.needsOcclusion() && sky.prefiltered && methodInfo(settings.occlusion.method).tracesRays) {
    shadowing.environment = &updateDirectionalOcclusion(
        stages, sky, shading.groundIsShadowCatcher ? camera.ground : std::nullopt);
  } else if (const OcclusionMap* occlusion = stages.occlusionFor(shading.info())) {
    shadowing.occlusion = &occlusion->host;
  }
  if (settings.lighting.shadows && shading.needsOcclusion() && !shading.lightPositions.empty())
    shadowing.occludedLights = &updateOccludedLights(stages, lightPositionsInModelSpace(shading, camera));

  const GBuffer& seen = *stages.gbuffer();
  TextureEvaluator paint(*stages.cache.mipmaps, settings.surface);
  paint.readsSurfaceMaps = sky.prefiltered != nullptr;
  const SampleSurfaces surfaces(**stages.rayScene(), paint, seen, stages.geometry);
  return stages.timed(&StageTimes::lighting,
                      [&] { return shadePbr(surfaces, seen, camera, sky, shadowing, shading); });
}

}  // namespace ssao
