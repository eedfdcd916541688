#include "render/frame/camera_rays.h"

#include <glm/geometric.hpp>
#include <glm/matrix.hpp>

namespace ssao {

CameraRays::CameraRays(const Camera& camera) {
  const glm::dmat3 axes = glm::transpose(glm::dmat3(camera.view));
  const glm::dmat2x3 perSample = glm::dmat2x3(axes[0], axes[1] / double{camera.lens.focalRatio}) /
                                 static_cast<double>(camera.lens.focalLength);
  centreOffset = 0.5F - camera.lens.centre();
  nearDepth = static_cast<float>(camera.nearPlane);
  centreOrigin = camera.eye - axes[2] * static_cast<double>(nearDepth);
  forward = -axes[2];
  originSteps = camera.lens.ortho ? perSample : perSample * static_cast<double>(nearDepth);
  directionSteps = camera.lens.ortho ? glm::dmat2x3(0) : perSample;
  maxDistance = static_cast<float>(camera.farPlane - camera.nearPlane);
}

UvFootprint CameraRays::computeFootprint(glm::ivec2 sample, const std::array<glm::vec3, 3>& triangle,
                                         glm::vec2 barycentrics, float distance) const {
  const glm::dvec3 edge1 = triangle[1] - triangle[0];
  const glm::dvec3 edge2 = triangle[2] - triangle[0];
  const glm::dvec3 normal = glm::cross(edge1, edge2);
  const glm::dvec3 rayDirection = direction(sample);
  const auto differential = [&](int axis) {
    // A GPU takes differences within each 2x2 quad, so an odd sample's neighbour is the one before it.
    const double sign = sample[axis] % 2 == 0 ? 1 : -1;
    const glm::dvec3 neighbourOffset = sign * glm::dvec3(originSteps[axis] + directionSteps[axis] * distance);
    const glm::dvec3 neighbourDirection = rayDirection + sign * glm::dvec3(directionSteps[axis]);
    // Intersect the neighbour's ray with the triangle's plane, by Cramer's rule.
    const glm::dvec3 moment = glm::cross(neighbourOffset, neighbourDirection);
    return glm::vec2(glm::dvec2(-glm::dot(moment, edge2), glm::dot(moment, edge1)) *
                     (sign / glm::dot(normal, neighbourDirection)));
  };
  return {barycentrics, differential(0), differential(1)};
}

}  // namespace ssao
