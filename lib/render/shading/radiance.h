// The studio's lighting model: the radiance that leaves one surface point under an environment map and point
// lights. radiance-inl.h is the SIMD version, so change them together.

#pragma once

#include <cstdint>
#include <vector>

#include "render/light/environment.h"
#include "render/shading/sample_surfaces.h"
#include "render/shading/shading.h"
#include "render/trace/shadows.h"

namespace ssao {

/// A directional light has no size, so on a smoother surface than this its highlight would fall between
/// samples.
inline constexpr float kMinSunRoughness = 0.12F;

/// How much of each light reaches a surface point. By default, all of it does.
struct LightVisibility {
  KeyAndFill environment = {.key = glm::vec3(1), .fill = glm::vec3(1)};
  std::uint64_t occludedLights = 0;  ///< Bit i is set if point light i is occluded.
};

/// The radiance that leaves a surface toward the eye.
struct Radiance {
  glm::vec3 diffuse{};    ///< Glass replaces this part by the light that it transmits.
  glm::vec3 specular{};   ///< Includes emission.
  float reflectance = 0;  ///< The fraction of light that the specular layer reflects.
};

/// Returns the positions of the point lights, converted from view space to model space.
std::vector<glm::vec3> lightPositionsInModelSpace(const Shading& shading, const Camera& camera);

/// The environment map and the point lights of a picture, in model space.
struct SceneLights {
  /// `oriented` and `parameters` must outlive this object.
  SceneLights(const Camera& camera, const OrientedEnvironment& oriented, const Shading& parameters);

  /// Returns the radiance of the environment map itself in a unit `direction`, with the exposure applied.
  [[nodiscard]] glm::vec3 backgroundRadiance(const glm::vec3& direction) const;

  /// Returns the radiance that the point lights would give a white surface.
  [[nodiscard]] Radiance evaluatePointLights(const ShadingPoint& point, std::uint64_t occludedLights) const;

  /// Returns the GGX highlights of the directional lights, without their Fresnel term.
  [[nodiscard]] glm::vec3 evaluateSunHighlights(const ShadingPoint& point,
                                                std::uint64_t occludedLights) const;

  /// Returns the radiance from all lights. A point without a material is the ground, which is matte. For the
  /// irradiance pass, the result is the light on a white surface.
  [[nodiscard]] Radiance computeRadiance(const ShadingPoint& point, const LightVisibility& visibility) const;

  const Shading& shading;
  const Environment* environment;  ///< Null if there is no environment map.
  glm::mat3 toEnvironment;         ///< Rotates from model space to the map's axes.
  std::vector<glm::vec3> positions;
  struct Sun {
    glm::vec3 direction;  ///< A unit vector toward the light.
    glm::vec3 colour;
  };
  std::vector<Sun> suns;  ///< The lights from Shading::firstSun on.
  /// The unshadowed light on the ground. Without an environment map, it is the ambient light on every
  /// surface.
  KeyAndFill groundIrradiance;
};

}  // namespace ssao
