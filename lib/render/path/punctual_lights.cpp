#include "render/path/punctual_lights.h"

#include "render/light/microfacet.h"
#include "render/path/sobol_sampler.h"
#include "render/shading/radiance.h"

namespace ssao::path {

LightSample PunctualLight::sampleFrom(const glm::vec3& point) const {
  if (isDirectional) return {.direction = -forward, .radiance = intensity, .pdf = 1};
  const auto distance = static_cast<float>(std::max(glm::length(glm::dvec3(position - point)), 1e-9));
  const glm::vec3 direction = (position - point) / distance;
  float falloff = 1 / (attenuation.x + distance * (attenuation.y + distance * attenuation.z));
  // The range window and the spot cone use the formulas that KHR_lights_punctual recommends.
  if (range > 0) falloff *= distance > range ? 0 : fadesToRange ? 1 - squared(squared(distance / range)) : 1;
  falloff *= squared(
      std::clamp((-glm::dot(direction, forward) - cone.y) / std::max(cone.x - cone.y, 1e-3F), 0.0F, 1.0F));
  return {.direction = direction, .radiance = intensity * falloff, .pdf = 1, .distance = distance};
}

std::vector<PunctualLight> collectFileLights(const Model& model, float exposure) {
  const double scale = model.placement.scale;
  std::vector<PunctualLight> lights;
  lights.reserve(model.lights.size());
  for (const FileLight& light : model.lights) {
    lights.push_back({.isDirectional = light.isDirectional,
                      .position = glm::clamp(model.placement.toModelSpace(light.position), -1e15, 1e15),
                      .forward = light.forward,
                      .intensity = light.intensity * exposure,
                      .attenuation = {0, 0, std::clamp(1 / (scale * scale), 1e-30, 1e30)},
                      .range = static_cast<float>(std::min(light.range * scale, 1e30)),
                      .fadesToRange = true,
                      .cone = light.coneCosines});
  }
  return lights;
}

// This is weighted reservoir sampling with a reservoir of one (Chao 1982). If there are many lights, only
// some are considered, evenly spaced from a random start.
std::vector<PunctualLight> collectPunctualLights(const Model& model, const Camera& camera,
                                                 const Shading& shading) {
  std::vector<PunctualLight> lights = collectFileLights(model, shading.exposure);
  const std::vector<glm::vec3> positions = lightPositionsInModelSpace(shading, camera);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    // A point light's colour is the radiance of a white surface that faces it, so its intensity is pi times
    // that.
    lights.push_back({.position = positions[i],
                      .intensity = glm::vec3(shading.lightColours[i]) * kPi,
                      .attenuation = {1, shading.attenuation},
                      .range = std::max(shading.lightPositions[i].w, 1e-30F)});
  }
  return lights;
}

LightSample samplePunctualLights(std::span<const PunctualLight> lights, const glm::vec3& point,
                                 const glm::vec3& normal, glm::vec2 u) {
  constexpr std::size_t kMaxCandidates = 32;
  const std::size_t stride = (lights.size() + kMaxCandidates - 1) / kMaxCandidates;
  LightSample picked;
  float total = 0;
  for (auto i = static_cast<std::size_t>(u.y * static_cast<float>(stride)); i < lights.size(); i += stride) {
    LightSample candidate = lights[i].sampleFrom(point);
    const float cosine = normal == glm::vec3(0) ? 1 : glm::dot(candidate.direction, normal);
    // The constant keeps grazing lights in play, because a highlight does not fade with the cosine.
    candidate.pdf = cosine > 0 ? mean(candidate.radiance) * (cosine + 0.1F) : 0;
    total += candidate.pdf;
    if (candidate.pdf > 0 && chooseAndRemap(u.x, candidate.pdf / total)) picked = candidate;
  }
  if (total > 0) picked.pdf /= total * static_cast<float>(stride);
  return picked;
}

}  // namespace ssao::path
