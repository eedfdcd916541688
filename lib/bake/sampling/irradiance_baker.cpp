#include "bake/sampling/irradiance_baker.h"

#include "core/settings/settings.h"

namespace ssao::bake {
namespace {

path::Lighting makeBakeLighting(const RayBaker& baker, const Settings& settings,
                                const path::EnvironmentLight& sky, const glm::mat3& toEnvironment) {
  const auto exposure = static_cast<float>(std::exp2(settings.lighting.exposure));
  return {.environment = &sky,
          .toEnvironment = toEnvironment,
          .ambient = 0,
          .punctualLights = path::collectFileLights(baker.model(), exposure),
          .exposure = exposure,
          .ground = baker.ground()};
}

}  // namespace

IrradianceBaker::IrradianceBaker(const RayBaker& baker, const Mipmaps& mipmaps, const Settings& settings,
                                 const glm::mat3& toEnvironment)
    : baker_(baker),
      bounces_(settings.occlusion.bounces),
      environment_(settings.lighting.environment ? loadEnvironmentMap(*settings.lighting.environment)
                                                 : EnvironmentMap{EquirectMap(1)}),
      sky_(std::move(environment_.radiance)),
      pathModel_(baker.scene().model(), mipmaps, settings.surface),
      world_(baker.occluders(), pathModel_, makeBakeLighting(baker, settings, sky_, toEnvironment)),
      integrator_(world_, settings.occlusion.blur == Blur::None ? std::numeric_limits<float>::infinity()
                                                                : path::kFireflyClamp) {}

std::vector<BakedValue> IrradianceBaker::trace(std::span<const BakePoint> points,
                                               const VisibilityParams& params) const {
  // A cheap occlusion pass finds the buried points. Its values are overwritten below.
  constexpr int kBurialTestRays = 4;
  std::vector<BakedValue> results =
      baker_.trace(points, Pass::Ao, {params.radius, kBurialTestRays, params.seed});
  for (std::size_t i = 0; i < points.size(); ++i) {
    throwIfCancelled();
    const BakePoint& point = points[i];
    const glm::vec3 normal = baker_.normalAt(point);
    // Shade the point as a white, diffuse surface that is seen along its normal.
    const path::RayCone cone = {.ray = {{}, -normal}, .width = point.width};
    const RayHit hit = {.triangle = point.triangle,
                        .barycentrics = point.barycentrics,
                        .distance = 0,
                        .isFront = !baker_.bakesBack(point)};
    path::Vertex vertex = world_.makeVertex(cone, hit);
    vertex.params = {.frame = path::makeOrthonormalBasis(normal), .specular = 0};
    const path::Bsdf white(vertex.params, normal);
    glm::vec3 sum(0);
    for (int index = 0; index < params.samples; ++index) {
      path::SobolSampler sampler(point.gridPosition, index, params.samples, params.seed);
      sum += integrator_.estimateRadiance(cone, vertex, white, bounces_, sampler).diffuse;
    }
    results[i].value = sum / static_cast<float>(params.samples);
  }
  return results;
}

}  // namespace ssao::bake
