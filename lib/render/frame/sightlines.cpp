#include "render/frame/sightlines.h"

#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

namespace ssao {

Sightlines::Sightlines(const Camera& camera) {
  const glm::dmat3 axes = glm::transpose(glm::dmat3(camera.view));
  const glm::dmat2x3 perSample =
      glm::dmat2x3(axes[0], axes[1] / double{camera.lens.stretch}) / static_cast<double>(camera.lens.focal);
  shift = 0.5F - camera.lens.centre();
  nearDepth = static_cast<float>(camera.nearPlane);
  start = camera.eye - axes[2] * static_cast<double>(nearDepth);
  forward = -axes[2];
  startSteps = camera.lens.ortho ? perSample : perSample * static_cast<double>(nearDepth);
  turnSteps = camera.lens.ortho ? glm::dmat2x3(0) : perSample;
  length = static_cast<float>(camera.farPlane - camera.nearPlane);
}

Footprint Sightlines::footprint(glm::ivec2 sample, const std::array<glm::vec3, 3>& triangle,
                                glm::vec2 weights, float distance) const {
  const glm::dvec3 first = triangle[1] - triangle[0];
  const glm::dvec3 second = triangle[2] - triangle[0];
  const glm::dvec3 normal = glm::cross(first, second);
  const glm::dvec3 own = direction(sample);
  const auto change = [&](int axis) {
    // A GPU takes the difference to the other sample of the same two by two, which lies behind an odd one.
    const double sign = sample[axis] % 2 == 0 ? 1 : -1;
    const glm::dvec3 beside = sign * glm::dvec3(startSteps[axis] + turnSteps[axis] * distance);
    const glm::dvec3 line = own + sign * glm::dvec3(turnSteps[axis]);
    const glm::dvec3 across = glm::cross(beside, line);
    return glm::vec2(glm::dvec2(-glm::dot(across, second), glm::dot(across, first)) *
                     (sign / glm::dot(normal, line)));
  };
  return {weights, change(0), change(1)};
}

}  // namespace ssao
