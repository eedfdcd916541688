#pragma once

#include <glm/mat2x3.hpp>

#include "render/frame/view.h"
#include "scene/materials/sampling.h"

namespace ssao {

/// A camera's lines of sight, in model space. They start on the near plane, and their unit is depth's.
struct CameraRays {
  explicit CameraRays(const Camera& camera);

  [[nodiscard]] glm::vec2 offsetFromCentre(glm::ivec2 sample) const {
    return glm::vec2(sample) + centreOffset;
  }
  [[nodiscard]] glm::vec3 origin(glm::ivec2 sample) const {
    return centreOrigin + originSteps * offsetFromCentre(sample);
  }
  [[nodiscard]] glm::vec3 direction(glm::ivec2 sample) const {
    return forward + directionSteps * offsetFromCentre(sample);
  }

  /// Of the weights of a triangle's corners, where a sample's line meets it `distance` along.
  [[nodiscard]] UvFootprint computeFootprint(glm::ivec2 sample, const std::array<glm::vec3, 3>& triangle,
                                             glm::vec2 barycentrics, float distance) const;

  glm::vec2 centreOffset;
  glm::vec3 centreOrigin;
  glm::vec3 forward;
  glm::mat2x3 originSteps;  ///< For one sample across, and one up.
  glm::mat2x3 directionSteps;
  float nearDepth;
  float maxDistance;
};

}  // namespace ssao
