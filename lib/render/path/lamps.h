#pragma once

#include "render/path/sky_light.h"
#include "scene/model/model.h"

namespace ssao::path {

/// A light with no size, in model space.
struct Lamp {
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
  [[nodiscard]] LightSample seenFrom(const glm::vec3& point) const;
};

/// Those of the file, times `exposure`.
std::vector<Lamp> lampsOf(const Model& model, float exposure);

/// One of them, by the light that each gives a surface with this normal. That is zero to count all
/// directions.
LightSample pickLamp(std::span<const Lamp> lamps, const glm::vec3& point, const glm::vec3& normal,
                     glm::vec2 numbers);

}  // namespace ssao::path
