#include "render/path/emissive_triangles.h"

namespace ssao::path {

EmissiveTriangles::EmissiveTriangles(const Model& model, const MaterialEvaluator& materials)
    : model_(model), materials_(materials) {
  std::vector<float> powers;
  const auto addTriangle = [&](std::uint32_t triangle) {
    const auto area = static_cast<float>(model.triangleArea(triangle));
    // A footprint as large as the triangle selects a mip level that holds roughly its mean emission. Any
    // emission that this misses is still found by paths that hit the triangle.
    const UvFootprint wholeTriangle = {.uv = glm::vec2(1.0F / 3), .duvdx = {1, 0}, .duvdy = {0, 1}};
    const float power = area * mean(materials.emissionAt(surfaceAt(model, triangle, wholeTriangle)));
    if (!(power > 0)) return;
    triangles_.push_back(triangle);
    areas_.push_back(area);
    powers.push_back(power);
  };
  for (const MeshInstance& instance : model.instances) {
    for (const MeshPart& part : instance.mesh->parts) {
      const Material& material = model.partMaterial(instance, part);
      if (material.emission == glm::vec3(0) || material.isInvisible || material.isUnlit) continue;
      for (std::size_t i = 0; i < part.triangleCount; ++i)
        addTriangle(instance.firstTriangle + part.firstTriangle + i);
    }
  }
  distribution_ = DiscreteDistribution(powers);
}

float EmissiveTriangles::solidAnglePdf(std::size_t index, float distance, float cosine) const {
  return distribution_.probability(index) * distance * distance /
         (areas_[index] * std::max(std::abs(cosine), 1e-9F));
}

float EmissiveTriangles::pdf(std::uint32_t triangle, float distance, float cosine) const {
  const auto found = std::ranges::lower_bound(triangles_, triangle);
  return found != triangles_.end() && *found == triangle
             ? solidAnglePdf(found - triangles_.begin(), distance, cosine)
             : 0;
}

LightSample EmissiveTriangles::sample(const glm::vec3& from, glm::vec2 u) const {
  // Choose a triangle by its power, and then a uniformly distributed point on it.
  const std::size_t index = distribution_.sample(u.x);
  const float root = std::sqrt(u.x);
  const Surface surface = surfaceAt(model_, triangles_[index], {root * glm::vec2(1 - u.y, u.y)});
  const glm::vec3 toLight = glm::vec3(surface.position()) - from;
  const float distance = glm::length(toLight);
  if (!(distance > 0)) return {};
  const glm::vec3 direction = toLight / distance;
  const float opacity = surface.material.isOpaque() ? 1 : surface.opacity();
  return {.direction = direction,
          .radiance = materials_.emissionAt(surface) * materials_.coverage(surface, opacity),
          .pdf = solidAnglePdf(index, distance, glm::dot(direction, glm::vec3(surface.geometricNormal()))),
          .distance = distance};
}

}  // namespace ssao::path
