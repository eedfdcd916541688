#pragma once

#include "render/path/environment_light.h"
#include "scene/model/model.h"

namespace ssao::path {

/// A light with no size, in model space.
struct PunctualLight {
  bool isDirectional = false;
  glm::vec3 position{};
  glm::vec3 forward{};
  glm::vec3 intensity{};
  glm::vec3 attenuation{1, 0,
                        0};   ///< The intensity is divided by these times 1, the distance and its square.
  float range = 0;            ///< 0 for none.
  bool fadesToRange = false;  ///< Else it ends there.
  glm::vec2 cone{-1, -2};     ///< As in a FileLight.

  /// With the irradiance on a surface that faces it for a radiance, and a pdf of 1.
  [[nodiscard]] LightSample sampleFrom(const glm::vec3& point) const;
};

/// Those of the file, times `exposure`.
std::vector<PunctualLight> collectFileLights(const Model& model, float exposure);

/// One of them, by the light that each gives a surface with this normal. That is zero to count all
/// directions.
LightSample samplePunctualLights(std::span<const PunctualLight> lights, const glm::vec3& point,
                                 const glm::vec3& normal, glm::vec2 u);

}  // namespace ssao::path
