// The pictures that need to know from which directions light gets to each sample.

#include "render/occlusion/filters/resample.h"
#include "render/pipeline/pictures/pictures.h"
#include "render/shading/pbr.h"

namespace ssao {
namespace {

/// With fewer, the filter removes finer detail anyway: one sample traces for its pixel, filtered twice.
constexpr int kFewRays = 16;

Directional filtered(Stages& stages, const Directional& raw, int samples, int step) {
  const GBuffer& fine = *stages.cache.gbuffer;
  const GBuffer coarse = step > 1 ? thinned(fine, step) : GBuffer();
  const GBuffer& traced = step > 1 ? coarse : fine;
  const MethodInfo& rays = infoOf(Method::Rays);
  Directional result;
  for (const Plane<float>& plane : raw.planes) {
    Plane<float>& once = result.planes.emplace_back(stages.filter(rays, traced, plane, samples));
    if (samples < kFewRays) once = stages.filter(rays, traced, once, samples);
  }
  if (step > 1) result.planes = enlarged(result.planes, coarse, fine);
  return result;
}

const Directional& directional(Stages& stages, const Sky& sky, const std::optional<Ground>& catcher) {
  const Plan& plan = stages.plan;
  const OcclusionParams& given = plan.occlusion;
  const Blur blur = plan.settings.occlusion.blur;
  const int step = sky.environment && blur != Blur::None && given.samples < kFewRays
                       ? plan.settings.output.supersample
                       : 1;
  const SkyParams params = {sky, {given.radius, given.samples * step * step, given.seed}, catcher};
  auto& seen = stages.gbuffer();
  auto& around = stages.occluders();
  auto& raw =
      stages.update(stages.cache.directional, {params, step}, {&seen, &around}, &StageTimes::occlusion, "",
                    [&] { return traceDirectional(*around, *seen, plan.camera, params, step); });
  stages.result.occlusionCost = raw.cost();
  if (blur == Blur::None) return *raw;
  auto& smooth =
      stages.update(stages.cache.filteredDirectional, {blur, given.noiseSize}, {&raw}, &StageTimes::blur, "",
                    [&] { return filtered(stages, *raw, params.samplesEach(), step); });
  stages.result.occlusionCost = smooth.cost();
  return *smooth;
}

const Plane<std::uint64_t>& lightShadows(Stages& stages, const std::vector<glm::vec3>& lights) {
  auto& seen = stages.gbuffer();
  auto& around = stages.occluders();
  return *stages.update(stages.cache.hiddenLights, lights, {&seen, &around}, &StageTimes::occlusion, "",
                        [&] { return traceLightShadows(*around, *seen, stages.plan.camera, lights); });
}

}  // namespace

Image bentNormalPicture(Stages& stages, const Shading& shading) {
  const Directional& bent = directional(stages, {}, std::nullopt);
  const glm::mat3 toView = glm::dmat3(stages.plan.camera.view);
  return stages.timed(&StageTimes::lighting, [&] {
    return showChannel(*stages.cache.gbuffer, shading,
                       [&](glm::ivec2 sample) { return toView * bent.bentNormalAt(sample); });
  });
}

Sky skyOf(const Stages& stages) {
  const Settings& settings = stages.plan.settings;
  Sky sky = {stages.workshop.environment};
  if (sky.environment) {
    sky.fromModel =
        skyAxes(settings.camera.up, sky.environment->turnsWithCamera() ? &stages.plan.camera : nullptr,
                settings.lighting.environmentRotation);
  }
  return sky;
}

Image pbrPicture(Stages& stages, const Shading& shading) {
  const Camera& camera = stages.plan.camera;
  const Settings& settings = stages.plan.settings;
  const Sky sky = skyOf(stages);
  Shadowing shadowing;
  if (shading.needsOcclusion() && sky.environment && infoOf(settings.occlusion.method).tracesRays) {
    shadowing.sky = &directional(stages, sky, shading.groundIsCatcher ? camera.ground : std::nullopt);
  } else if (const OcclusionMap* occlusion = stages.occlusionFor(shading.info())) {
    shadowing.occlusion = &occlusion->host;
  }
  if (settings.lighting.shadows && shading.needsOcclusion() && !shading.lightPlaces.empty())
    shadowing.lights = &lightShadows(stages, lightsInModel(shading, camera));

  const GBuffer& seen = *stages.gbuffer();
  Paint paint(*stages.cache.mipmaps, settings.surface);
  paint.readsSurfaceMaps = sky.environment != nullptr;
  const SampleSurfaces surfaces(**stages.rayScene(), paint, seen, stages.geometry);
  return stages.timed(&StageTimes::lighting,
                      [&] { return lightPbr(surfaces, seen, camera, sky, shadowing, shading); });
}

}  // namespace ssao
