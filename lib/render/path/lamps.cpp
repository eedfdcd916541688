#include "render/path/lamps.h"

#include "render/path/microfacet.h"
#include "render/path/sequence.h"

namespace ssao::path {

/// The window and the cone are those that KHR_lights_punctual recommends.
LightSample Lamp::seenFrom(const glm::vec3& point) const {
  if (isDirectional) return {-forward, intensity, 1};
  const auto distance = static_cast<float>(std::max(glm::length(glm::dvec3(position - point)), 1e-9));
  const glm::vec3 direction = (position - point) / distance;
  float share = 1 / (attenuation.x + distance * (attenuation.y + distance * attenuation.z));
  if (range > 0) share *= distance > range ? 0 : fadesToRange ? 1 - squared(squared(distance / range)) : 1;
  share *= squared(
      std::clamp((-glm::dot(direction, forward) - cone.y) / std::max(cone.x - cone.y, 1e-3F), 0.0F, 1.0F));
  return {direction, intensity * share, 1, distance};
}

std::vector<Lamp> lampsOf(const Model& model, float exposure) {
  const double scale = model.placement.scale;
  std::vector<Lamp> lamps;
  lamps.reserve(model.lights.size());
  for (const FileLight& light : model.lights) {
    lamps.push_back({light.isDirectional,
                     glm::clamp(model.placement.toModel(light.position), -1e15, 1e15),
                     light.forward,
                     light.intensity * exposure,
                     {0, 0, std::clamp(1 / (scale * scale), 1e-30, 1e30)},
                     static_cast<float>(std::min(light.range * scale, 1e30)),
                     true,
                     light.cone});
  }
  return lamps;
}

/// A reservoir of one (Chao 1982). Of many lamps it looks at only some, evenly spaced from a random start.
LightSample pickLamp(std::span<const Lamp> lamps, const glm::vec3& point, const glm::vec3& normal,
                     glm::vec2 numbers) {
  constexpr std::size_t kMostCandidates = 32;
  const std::size_t stride = (lamps.size() + kMostCandidates - 1) / kMostCandidates;
  LightSample picked;
  float total = 0;
  for (auto i = static_cast<std::size_t>(numbers.y * static_cast<float>(stride)); i < lamps.size();
       i += stride) {
    LightSample own = lamps[i].seenFrom(point);
    const float cosine = normal == glm::vec3(0) ? 1 : glm::dot(own.direction, normal);
    own.pdf =
        cosine > 0 ? mean(own.radiance) * (cosine + 0.1F) : 0;  // A highlight does not fade with the cosine.
    total += own.pdf;
    if (own.pdf > 0 && takes(numbers.x, own.pdf / total)) picked = own;
  }
  if (total > 0) picked.pdf /= total * static_cast<float>(stride);
  return picked;
}

}  // namespace ssao::path
