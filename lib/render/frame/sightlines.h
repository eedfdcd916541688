#pragma once

#include <glm/mat2x3.hpp>

#include "render/frame/view.h"
#include "scene/materials/sampling.h"

namespace ssao {

/// A camera's lines of sight, in model space. They start on the near plane, and their unit is depth's.
struct Sightlines {
  explicit Sightlines(const Camera& camera);

  [[nodiscard]] glm::vec2 fromCentre(glm::ivec2 sample) const { return glm::vec2(sample) + shift; }
  [[nodiscard]] glm::vec3 origin(glm::ivec2 sample) const { return start + startSteps * fromCentre(sample); }
  [[nodiscard]] glm::vec3 direction(glm::ivec2 sample) const {
    return forward + turnSteps * fromCentre(sample);
  }

  /// Of the weights of a triangle's corners, where a sample's line meets it `distance` along.
  [[nodiscard]] Footprint footprint(glm::ivec2 sample, const std::array<glm::vec3, 3>& triangle,
                                    glm::vec2 weights, float distance) const;

  glm::vec2 shift;
  glm::vec3 start;
  glm::vec3 forward;
  glm::mat2x3 startSteps;  ///< For one sample across, and one up.
  glm::mat2x3 turnSteps;
  float nearDepth;
  float length;
};

}  // namespace ssao
