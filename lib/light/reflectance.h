#pragma once

#include <glm/vec3.hpp>

namespace ssao {

/// The shares of a panorama's light that a surface of glTF's metallic-roughness model sends toward the eye.
/// For a white surface they add up to 1.
struct Reflectance {
  glm::vec3 mirrored;   ///< Of the reflection.
  glm::vec3 scattered;  ///< Of the irradiance.
};

/// `nDotV` is the cosine between the normal and the way to the eye.
Reflectance reflectanceOf(const glm::vec3& colour, float metallic, float roughness, float nDotV,
                          const glm::vec3& specularTint = glm::vec3(1));

/// With the fuzz of a cloth over it, which shows most toward the outline.
Reflectance withSheen(const Reflectance& below, const glm::vec3& sheen, float nDotV);

/// Khronos PBR Neutral, from linear light to linear values up to 1.
glm::vec3 neutralToneMap(glm::vec3 colour);

/// Hill's fit of the ACES curves, after the gain of 1 / 0.6 that three.js and Khronos's viewers give it.
glm::vec3 acesToneMap(const glm::vec3& colour);

}  // namespace ssao
