#pragma once

#include <glm/mat4x4.hpp>
#include <optional>

#include "occlusion/gbuffer.h"
#include "occlusion/ray_scene.h"
#include "scene/model.h"
#include "settings/settings.h"

namespace ssao {

/// The ground is a square that fades into the background before its edges.
struct Ground {
  GroundQuad corners{};
  glm::vec3 centre{};
  glm::vec3 normal{};
  float reach = 0;  ///< From the centre to an edge.
  bool operator==(const Ground&) const = default;
};

/// Everything is in model space.
struct Camera {
  glm::dvec3 eye{};
  glm::dvec3 target{};
  glm::dmat4 view{1};
  Lens lens;
  double nearestModelDepth = 0;
  double farthestModelDepth = 0;
  double nearPlane = 0;
  double farPlane = 0;
  std::optional<Ground> ground;  ///< If one was asked for, and the eye is above it.
  bool operator==(const Camera&) const = default;
};

/// Fills in whatever the settings leave open so that the model fills the frame, from any azimuth at the same
/// distance. Throws UsageError if the eye is on the target, or too far away to compute with.
Camera placeCamera(const Model& model, const CameraSettings& settings, glm::ivec2 frameSize, bool withGround);

/// For the frame widened by `guard` pixels on each side. Depth runs from 1 at the near plane to 0 at the far
/// one, which suits a float depth buffer.
glm::dmat4 projection(const Camera& camera, int guard);

}  // namespace ssao
