#include "render/shading/compositor.h"

#include <algorithm>
#include <glm/common.hpp>

#include "render/light/equirect_map.h"
#include "scene/materials/colours.h"

namespace ssao {

glm::vec4 overEnvironment(const Shading& shading, const glm::vec4& colour, const glm::vec3& radiance) {
  return colour + glm::vec4(shading.toDisplay(radiance), 1) * std::max(1 - colour.a, 0.0F);
}

glm::vec4 compositeOver(const Shading& shading, const glm::vec3& colour, const glm::vec3& transmittance,
                        glm::vec4 behind) {
  // Tinted glass must filter the background now, because a single alpha cannot tint it later.
  if (!shading.transparent) behind = {glm::vec3(behind) + shading.background * (1 - behind.a), 1};
  const glm::vec3 sum = colour + glm::vec3(behind) * transmittance;
  const float clear = transmittance == glm::vec3(1) ? 1 : std::clamp(luminance(transmittance), 0.0F, 1.0F);
  const float alpha = 1 - clear * (1 - behind.a);
  if (shading.type == SampleType::Float) return {sum, alpha};
  // A PNG stores straight alpha, so it cannot hold a colour that is brighter than its alpha.
  const glm::vec3 clamped = glm::min(sum, 1.0F);
  return {clamped, std::max(alpha, maxComponent(clamped))};
}

glm::vec4 compositeGlass(const Shading& shading, const ShadingPoint& pane, Radiance light,
                         const glm::vec4& behind) {
  const Material& material = *pane.material;
  if (material.isUnlit) light = {.diffuse = pane.colour};
  const float clear = pane.transmission * (1 - pane.metallic);
  // In glTF, alpha is the coverage of the whole surface. In other formats the pane is always there and
  // reflects in full, and alpha only says how clear it is.
  const bool alphaIsCoverage = material.alphaScalesSpecular;
  const float coverage = alphaIsCoverage ? pane.opacity : 1;
  const glm::vec3 transmittance =
      alphaIsCoverage ? glm::mix(glm::vec3(1), pane.colour * (clear * (1 - light.reflectance)), pane.opacity)
                      : glm::vec3((1 - pane.opacity) * (1 - light.reflectance));
  const glm::vec3 surfaceLight =
      light.diffuse * (alphaIsCoverage ? 1 - clear : pane.opacity) + light.specular;
  const glm::vec3 displayed = material.isUnlit ? surfaceLight : shading.toDisplay(surfaceLight);
  return compositeOver(shading, displayed * coverage, transmittance, behind);
}

}  // namespace ssao
