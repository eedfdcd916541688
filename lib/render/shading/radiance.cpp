#include "render/shading/radiance.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

#include "render/light/microfacet.h"
#include "render/light/reflectance.h"

namespace ssao {

std::vector<glm::vec3> lightPositionsInModelSpace(const Shading& shading, const Camera& camera) {
  const glm::dmat4 viewToModel = glm::inverse(camera.view);
  std::vector<glm::vec3> lights;
  lights.reserve(shading.lightPositions.size());
  for (const glm::vec4& light : shading.lightPositions)
    lights.emplace_back(viewToModel * glm::dvec4(glm::dvec3(light), 1));
  return lights;
}

SceneLights::SceneLights(const Camera& camera, const OrientedEnvironment& oriented, const Shading& parameters)
    : shading(parameters),
      environment(oriented.prefiltered.get()),
      toEnvironment(oriented.fromModel),
      positions(lightPositionsInModelSpace(shading, camera)),
      groundIrradiance{.fill = glm::vec3(shading.ambient)} {
  for (std::size_t i = shading.firstSun; i < positions.size(); ++i) {
    const float distance = glm::length(positions[i]);
    const float attenuation = 1 + distance * (shading.attenuation.x + distance * shading.attenuation.y);
    suns.push_back({positions[i] / distance, glm::vec3(shading.lightColours[i]) / attenuation});
  }
  if (environment == nullptr || !camera.ground) return;
  const KeyAndFill light = environment->irradiance(toEnvironment * camera.ground->normal);
  groundIrradiance = {light.key * shading.exposure, light.fill * shading.exposure};
}

glm::vec3 SceneLights::backgroundRadiance(const glm::vec3& direction) const {
  const KeyAndFill light = environment->reflection(toEnvironment * direction, /*roughness=*/0);
  return (light.key + light.fill) * shading.exposure;
}

Radiance SceneLights::evaluatePointLights(const ShadingPoint& point, std::uint64_t occludedLights) const {
  Radiance sum;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const float distance = std::max(glm::distance(positions[i], point.position), 1e-20F);
    if ((occludedLights >> i & 1U) != 0 || distance > shading.lightPositions[i].w) continue;
    const glm::vec3 light = glm::vec3(shading.lightColours[i]) /
                            (1 + distance * (shading.attenuation.x + distance * shading.attenuation.y));
    // Lambert's diffuse term, and the highlight of Blinn (1977).
    const glm::vec3 toLight = (positions[i] - point.position) / distance;
    const glm::vec3 halfway = toLight + point.toEye;
    const float nDotH = glm::dot(point.normal, halfway) / std::max(glm::length(halfway), 1e-10F);
    sum.diffuse += light * std::max(glm::dot(point.normal, toLight), 0.0F);
    sum.specular +=
        light * std::pow(std::clamp(nDotH, 0.0F, 1.0F), shading.shininess) * shading.lightColours[i].a;
  }
  return sum;
}

glm::vec3 SceneLights::evaluateSunHighlights(const ShadingPoint& point, std::uint64_t occludedLights) const {
  const Ggx ggx = isotropicGgx(std::clamp(point.roughness, kMinSunRoughness, 1.0F));
  // Isotropic GGX depends only on the angle between a direction and the normal. The sine comes from a cross
  // product, because 1 - cosine^2 loses most of its digits at the centre of a sharp highlight.
  const auto toLocal = [&](const glm::vec3& direction) {
    const float cosine = glm::dot(point.normal, direction);
    return cosine > 0 ? glm::vec3(glm::length(glm::cross(point.normal, direction)), 0, cosine)
                      : glm::vec3(1, 0, 0);
  };
  const glm::vec3 v = toLocal(point.toEye);
  glm::vec3 sum(0);
  for (std::size_t i = 0; i < suns.size(); ++i) {
    const glm::vec3 l = toLocal(suns[i].direction);
    if ((occludedLights >> (shading.firstSun + i) & 1U) != 0 || l.z == 0) continue;
    const glm::vec3 halfway = suns[i].direction + point.toEye;
    const glm::vec3 h = toLocal(halfway / std::max(glm::length(halfway), 1e-10F));
    // This is the BRDF times NoL. A light of the colour 1 has the irradiance pi.
    sum += suns[i].colour * (kPi * ggx.distribution(h) * ggx.g1OverNoV(v) * ggx.g2OverG1(v, l) / 4);
  }
  return sum;
}

Radiance SceneLights::computeRadiance(const ShadingPoint& point, const LightVisibility& visibility) const {
  // Find the light that a white, matte surface would reflect.
  const Radiance direct = evaluatePointLights(point, visibility.occludedLights);
  const bool isMatte = environment == nullptr || point.material == nullptr;
  const glm::vec3 ambient =
      isMatte ? groundIrradiance.shadowedBy(visibility.environment)
              : environment->irradiance(toEnvironment * point.normal).shadowedBy(visibility.environment) *
                    shading.exposure;
  if (!shading.isLit()) return {.diffuse = ambient + direct.diffuse};
  if (isMatte) return {.diffuse = point.colour * (ambient + direct.diffuse), .specular = direct.specular};

  // By the split-sum approximation, each lobe reflects its albedo times the map blurred by that lobe.
  const float roughness = std::min(point.roughness, 1.0F);
  const float nDotV = std::abs(glm::dot(point.normal, point.toEye));
  const Reflectance base =
      computeReflectance(point.colour, point.metallic, roughness, nDotV, point.material->specularTint());
  const Reflectance albedos = addSheenLayer(base, point.material->untexturedSheen(), nDotV);
  const glm::vec3 direction = dominantReflection(point.toEye, point.normal, roughness);
  const glm::vec3 reflection =
      environment->reflection(toEnvironment * direction, roughness).shadowedBy(visibility.environment);

  // The highlight of a sun uses the Fresnel term at normal incidence.
  const glm::vec3 f0 = glm::mix(point.material->specularTint() * kDielectricF0, point.colour, point.metallic);
  // Under the point lights, a metal has no diffuse light, and tints its highlights.
  return {.diffuse = albedos.diffuse * ambient + point.colour * direct.diffuse * (1 - point.metallic),
          .specular = (albedos.specular * reflection + point.emission) * shading.exposure +
                      direct.specular * glm::mix(glm::vec3(1), point.colour, point.metallic) +
                      f0 * evaluateSunHighlights(point, visibility.occludedLights),
          .reflectance = luminance(albedos.specular)};
}

}  // namespace ssao
