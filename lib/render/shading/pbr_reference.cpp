// Shades a studio picture one sample at a time. Read this before pbr.cpp, which does the same with SIMD.

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "render/shading/compositor.h"
#include "render/shading/pbr.h"

namespace ssao {
namespace {

struct ReferenceShader {
  const SampleSurfaces& surfaces;
  const GBuffer& gbuffer;
  const Camera& camera;
  const Shadowing& shadowing;
  const Shading& shading;
  SceneLights lights;
  CameraRays cameraRays{camera};

  /// Returns a sample's premultiplied colour: its opaque surface, the environment behind, and glass in front.
  [[nodiscard]] glm::vec4 shade(glm::ivec2 sample) const {
    glm::vec4 colour(0);
    if (gbuffer.depth.at(sample) < kBackgroundDepth)
      colour = surfaces.model().isGround(gbuffer.hits.at(sample).triangle) ? shadeGround(sample)
                                                                           : shadeModel(sample);
    if (shading.showsEnvironment)
      colour = overEnvironment(shading, colour,
                               lights.backgroundRadiance(glm::normalize(cameraRays.direction(sample))));
    if (surfaces.hasGlass() && shading.isLit()) {
      for (const ShadingPoint& pane : surfaces.findGlassPoints(sample))
        colour = compositeGlass(shading, pane, lights.computeRadiance(pane, LightVisibility()), colour);
    }
    return colour;
  }

  [[nodiscard]] glm::vec4 shadeModel(glm::ivec2 sample) const {
    const auto [triangle, barycentrics] = gbuffer.hits.at(sample);
    const RayHit hit = {.triangle = triangle, .barycentrics = barycentrics, .distance = distanceAt(sample)};
    const ShadingPoint point = surfaces.makeShadingPoint(
        surfaceAt(surfaces.model(), triangle, surfaces.computeFootprint(sample, hit)), sample, hit.distance,
        decodeNormal(gbuffer.normal.at(sample)) * glm::mat3(glm::dmat3(camera.view)),
        gbuffer.albedo.empty() ? gbuffer.constantAlbedo : decodeAlbedo(gbuffer.albedo.at(sample)));
    return point.material->isUnlit && shading.isLit() ? glm::vec4(point.colour, 1)
                                                      : shadeOpaque(point, visibilityAt(sample));
  }

  [[nodiscard]] glm::vec4 shadeGround(glm::ivec2 sample) const {
    const glm::vec3 direction = cameraRays.direction(sample);
    const ShadingPoint point = {{.normal = camera.ground->normal, .colour = glm::vec3(kGroundAlbedo)},
                                cameraRays.origin(sample) + direction * distanceAt(sample),
                                -glm::normalize(direction)};
    const float coverage =
        groundCoverage(glm::distance(point.position, camera.ground->centre) / shading.ground->w);
    if (!groundShowsOnlyShadow(shading)) return shadeOpaque(point, visibilityAt(sample)) * coverage;

    // Point lights dilute the environment's shadow only if they cast shadows too.
    const auto luminanceUnder = [&](const LightVisibility& visibility) {
      glm::vec3 light = lights.groundIrradiance.shadowedBy(visibility.environment);
      if (shadowing.occludedLights != nullptr)
        light += lights.evaluatePointLights(point, visibility.occludedLights).diffuse;
      return luminance(light);
    };
    const float shadow =
        shadowOpacity(luminanceUnder(visibilityAt(sample)), luminanceUnder(LightVisibility()));
    return {0, 0, 0, shadow * shadowFade(shading, sample) * coverage};
  }

  [[nodiscard]] glm::vec4 shadeOpaque(const ShadingPoint& point, const LightVisibility& visibility) const {
    const Radiance light = lights.computeRadiance(point, visibility);
    return {shading.toDisplay(light.diffuse + light.specular), 1};
  }

  [[nodiscard]] float distanceAt(glm::ivec2 sample) const {
    return gbuffer.depth.at(sample) - cameraRays.nearDepth;
  }

  [[nodiscard]] LightVisibility visibilityAt(glm::ivec2 sample) const {
    LightVisibility visibility;
    // The left half of the split pass is unshadowed.
    if (shading.pass == Pass::Split && sample.x < shading.size.x / 2 * shading.supersample) return visibility;
    const auto read = [&](const Image2D<float>& plane) {
      return std::pow(std::clamp(plane.at(sample), 0.0F, 1.0F), shading.power);
    };
    if (shadowing.environment != nullptr) {
      // The images alternate between key and fill: one pair for a grey map, or one pair per colour channel.
      const std::vector<Image2D<float>>& planes = shadowing.environment->images;
      for (int c = 0; c < 3; ++c) {
        visibility.environment.key[c] = read(planes[2 * c % planes.size()]);
        visibility.environment.fill[c] = read(planes[(2 * c + 1) % planes.size()]);
      }
    } else if (shadowing.occlusion != nullptr) {
      visibility.environment.key = visibility.environment.fill = glm::vec3(read(*shadowing.occlusion));
    }
    if (shadowing.occludedLights != nullptr) visibility.occludedLights = shadowing.occludedLights->at(sample);
    return visibility;
  }
};

}  // namespace

Image shadePbrReference(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
                        const OrientedEnvironment& environment, const Shadowing& shadowing,
                        const Shading& shading) {
  const ReferenceShader shader = {.surfaces = surfaces,
                                  .gbuffer = gbuffer,
                                  .camera = camera,
                                  .shadowing = shadowing,
                                  .shading = shading,
                                  .lights = {camera, environment, shading}};
  const int side = shading.supersample;
  return resolveImage(shading, [&](glm::ivec2 corner) {
    glm::vec4 sum(0);
    for (int i = 0; i < side * side; ++i) sum += shader.shade(corner + glm::ivec2(i % side, i / side));
    return finishPixel(sum / static_cast<float>(side * side), shading);
  });
}

}  // namespace ssao
