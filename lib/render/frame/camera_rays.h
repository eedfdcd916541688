// The ray through each sample of a camera's frame, and its ray differentials for texture filtering.

#pragma once

#include <glm/mat2x3.hpp>

#include "render/frame/view.h"
#include "scene/materials/sampling.h"

namespace ssao {

/// The rays of a camera, in model space. Each starts on the near plane. Its direction is not normalised: one
/// unit of distance along a ray adds one unit of depth.
struct CameraRays {
  explicit CameraRays(const Camera& camera);

  /// Returns the offset of a sample's centre from the view axis, in samples.
  [[nodiscard]] glm::vec2 offsetFromCentre(glm::ivec2 sample) const {
    return glm::vec2(sample) + centreOffset;
  }
  [[nodiscard]] glm::vec3 origin(glm::ivec2 sample) const {
    return centreOrigin + originSteps * offsetFromCentre(sample);
  }
  [[nodiscard]] glm::vec3 direction(glm::ivec2 sample) const {
    return forward + directionSteps * offsetFromCentre(sample);
  }

  /// Returns the barycentrics of a hit, with their screen-space differentials. The sample's ray hits
  /// `triangle` at `barycentrics`, after `distance`.
  [[nodiscard]] UvFootprint computeFootprint(glm::ivec2 sample, const std::array<glm::vec3, 3>& triangle,
                                             glm::vec2 barycentrics, float distance) const;

  glm::vec2 centreOffset;      ///< Turns a sample's index into its offset from the view axis.
  glm::vec3 centreOrigin;      ///< The origin of the ray on the view axis.
  glm::vec3 forward;           ///< The direction of the ray on the view axis.
  glm::mat2x3 originSteps;     ///< How the origin changes for one sample to the right, and one up.
  glm::mat2x3 directionSteps;  ///< How the direction changes for one sample to the right, and one up.
  float nearDepth;
  float maxDistance;  ///< The distance from the near plane to the far plane.
};

}  // namespace ssao
