#include "bake/points.h"

#include <glm/gtc/bitfield.hpp>

namespace ssao::bake {

SurfacePoint pointAt(const Occluders& occluders, const Site& site, bool onBack) {
  const Mesh& mesh = occluders.scene().model().mesh;
  const auto [a, b, c] = occluders.scene().corners(site.triangle);
  const glm::dvec3 first = glm::dvec3(b) - glm::dvec3(a);
  const glm::dvec3 second = glm::dvec3(c) - glm::dvec3(a);
  const float side = onBack ? -1 : 1;
  const glm::dvec3 facet = glm::normalize(glm::cross(first, second)) * double{side};
  const glm::dvec3 origin = glm::dvec3(a) + first * double{site.weights.x} + second * double{site.weights.y} +
                            facet * occluders.clearanceOf(site.triangle);

  glm::vec3 normal = mesh.mix(mesh.normals, site.triangle, site.weights) * side;
  const float along = glm::dot(normal, glm::vec3(facet));
  normal = std::abs(along) > 1e-4F ? glm::normalize(along < 0 ? -normal : normal) : glm::vec3(facet);
  // Unlike a camera, a bake meets the normals at which frameAround() breaks down.
  const glm::mat3 frame = normal.z < -0.6F ? -frameAround(-normal) : frameAround(normal);
  return {site.place, origin, frame, facet, site.triangle, site.weights};
}

glm::ivec2 placeAlongCurve(std::uint32_t index) {
  return glm::bitfieldDeinterleave(index);
}

}  // namespace ssao::bake
