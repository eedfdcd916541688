#include "render/path/emitters.h"

namespace ssao::path {

Emitters::Emitters(const Model& model, const Looks& looks) : model_(model), looks_(looks) {
  std::vector<float> powers;
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    if (material.emission == glm::vec3(0) || material.isAbsent || material.isUnlit) continue;
    for (std::uint32_t triangle = part.firstTriangle; triangle < part.firstTriangle + part.triangleCount;
         ++triangle) {
      // The mipmap at the triangle's own size holds about its mean. What that misses is left to paths that
      // hit it.
      const auto area = static_cast<float>(model.mesh.areaOf(triangle));
      const float power =
          area *
          mean(looks.emissionAt({model.mesh, material, triangle, {glm::vec2(1.0F / 3), {1, 0}, {0, 1}}}));
      if (!(power > 0)) continue;
      triangles_.push_back(triangle);
      areas_.push_back(area);
      powers.push_back(power);
    }
  }
  powers_ = Distribution(powers);
}

float Emitters::pdfOf(std::size_t index, float distance, float cosine) const {
  return powers_.shareOf(index) * distance * distance / (areas_[index] * std::max(std::abs(cosine), 1e-9F));
}

float Emitters::pdf(std::uint32_t triangle, float distance, float cosine) const {
  const auto found = std::ranges::lower_bound(triangles_, triangle);
  return found != triangles_.end() && *found == triangle ? pdfOf(found - triangles_.begin(), distance, cosine)
                                                         : 0;
}

LightSample Emitters::sample(const glm::vec3& from, glm::vec2 point) const {
  const std::size_t index = powers_.pick(point.x);
  const float root = std::sqrt(point.x);
  const Surface surface = surfaceAt(model_, triangles_[index], {root * glm::vec2(1 - point.y, point.y)});
  const glm::vec3 way = glm::vec3(surface.position()) - from;
  const float distance = glm::length(way);
  if (!(distance > 0)) return {};
  const glm::vec3 direction = way / distance;
  const float opacity = surface.material.isOpaque() ? 1 : surface.opacity();
  return {direction, looks_.emissionAt(surface) * looks_.presenceOf(surface, opacity),
          pdfOf(index, distance, glm::dot(direction, glm::vec3(surface.geometricNormal()))), distance};
}

}  // namespace ssao::path
