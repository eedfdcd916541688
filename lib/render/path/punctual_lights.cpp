#include "render/path/punctual_lights.h"

#include "render/path/microfacet.h"
#include "render/path/sobol_sampler.h"

namespace ssao::path {

/// The window and the cone are those that KHR_lights_punctual recommends.
LightSample PunctualLight::sampleFrom(const glm::vec3& point) const {
  if (isDirectional) return {-forward, intensity, 1};
  const auto distance = static_cast<float>(std::max(glm::length(glm::dvec3(position - point)), 1e-9));
  const glm::vec3 direction = (position - point) / distance;
  float falloff = 1 / (attenuation.x + distance * (attenuation.y + distance * attenuation.z));
  if (range > 0) falloff *= distance > range ? 0 : fadesToRange ? 1 - squared(squared(distance / range)) : 1;
  falloff *= squared(
      std::clamp((-glm::dot(direction, forward) - cone.y) / std::max(cone.x - cone.y, 1e-3F), 0.0F, 1.0F));
  return {direction, intensity * falloff, 1, distance};
}

std::vector<PunctualLight> collectFileLights(const Model& model, float exposure) {
  const double scale = model.placement.scale;
  std::vector<PunctualLight> lights;
  lights.reserve(model.lights.size());
  for (const FileLight& light : model.lights) {
    lights.push_back({light.isDirectional,
                      glm::clamp(model.placement.toModelSpace(light.position), -1e15, 1e15),
                      light.forward,
                      light.intensity * exposure,
                      {0, 0, std::clamp(1 / (scale * scale), 1e-30, 1e30)},
                      static_cast<float>(std::min(light.range * scale, 1e30)),
                      true,
                      light.coneCosines});
  }
  return lights;
}

/// A reservoir of one (Chao 1982). Of many lamps it looks at only some, evenly spaced from a random start.
LightSample samplePunctualLights(std::span<const PunctualLight> lights, const glm::vec3& point,
                                 const glm::vec3& normal, glm::vec2 u) {
  constexpr std::size_t kMaxCandidates = 32;
  const std::size_t stride = (lights.size() + kMaxCandidates - 1) / kMaxCandidates;
  LightSample picked;
  float total = 0;
  for (auto i = static_cast<std::size_t>(u.y * static_cast<float>(stride)); i < lights.size(); i += stride) {
    LightSample candidate = lights[i].sampleFrom(point);
    const float cosine = normal == glm::vec3(0) ? 1 : glm::dot(candidate.direction, normal);
    candidate.pdf = cosine > 0 ? mean(candidate.radiance) * (cosine + 0.1F)
                               : 0;  // A highlight does not fade with the cosine.
    total += candidate.pdf;
    if (candidate.pdf > 0 && chooseAndRemap(u.x, candidate.pdf / total)) picked = candidate;
  }
  if (total > 0) picked.pdf /= total * static_cast<float>(stride);
  return picked;
}

}  // namespace ssao::path
