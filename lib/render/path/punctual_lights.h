// Point, spot and directional lights for the path tracer.

#pragma once

#include "render/path/environment_light.h"
#include "render/shading/shading.h"
#include "scene/model/model.h"

namespace ssao::path {

/// A point, spot or directional light, in model space.
struct PunctualLight {
  bool isDirectional = false;
  glm::vec3 position{};
  glm::vec3 forward{};  ///< The direction in which a spot or directional light shines.
  glm::vec3 intensity{};
  /// At a distance d, the intensity is divided by x + y * d + z * d * d.
  glm::vec3 attenuation{1, 0, 0};
  float range = 0;            ///< The distance at which the light ends, or 0 for no limit.
  bool fadesToRange = false;  ///< Whether the light fades toward its range, rather than ending abruptly.
  glm::vec2 cone{-1, -2};     ///< The cosines of a spot's inner and outer angles. The default is no cone.

  /// Returns the light that arrives at `point`, with a pdf of 1. The sample's `radiance` holds the irradiance
  /// on a surface that faces the light.
  [[nodiscard]] LightSample sampleFrom(const glm::vec3& point) const;
};

/// Returns the lights of the model's file in model space, with their intensities multiplied by `exposure`.
std::vector<PunctualLight> collectFileLights(const Model& model, float exposure);

/// Returns the lights of the model's file together with the point lights of `shading`, in model space.
std::vector<PunctualLight> collectPunctualLights(const Model& model, const Camera& camera,
                                                 const Shading& shading);

/// Chooses one of `lights` in proportion to the light that it gives a surface at `point` with `normal`. Pass
/// a zero normal to count light from all directions. The sample's pdf is the probability of the choice.
LightSample samplePunctualLights(std::span<const PunctualLight> lights, const glm::vec3& point,
                                 const glm::vec3& normal, glm::vec2 u);

}  // namespace ssao::path
