// How glTF's metallic-roughness material reflects an environment map, by the split-sum approximation (Karis,
// "Real Shading in Unreal Engine 4", 2013). reflectance-inl.h is the SIMD version, so change them together.

#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

namespace ssao {

/// The reflectance at normal incidence (F0) of a dielectric with an index of refraction of 1.5.
inline constexpr float kDielectricF0 = 0.04F;

/// The number of intervals along each axis of the split-sum table.
inline constexpr int kSplitSumSteps = 16;
using SplitSumTable = std::array<glm::vec2, std::size_t{kSplitSumSteps + 1} * (kSplitSumSteps + 1)>;

/// Returns the table of scales and biases on F0. Rows are indexed by roughness and columns by NoV, both
/// evenly spaced from 0 to 1.
const SplitSumTable& splitSumTable();

/// The fractions of the environment's light that a surface reflects toward the eye. For a white surface, they
/// add up to 1.
struct Reflectance {
  glm::vec3 specular;  ///< Multiplies the prefiltered reflection.
  glm::vec3 diffuse;   ///< Multiplies the irradiance.
};

/// Returns the reflectance of a metallic-roughness material. `nDotV` is the cosine between the normal and the
/// direction to the eye, and `specularTint` multiplies the F0 of the dielectric.
Reflectance computeReflectance(const glm::vec3& colour, float metallic, float roughness, float nDotV,
                               const glm::vec3& specularTint);

/// Returns `base` under a layer of sheen, the fuzz of cloth, which is strongest at grazing angles.
Reflectance addSheenLayer(const Reflectance& base, const glm::vec3& sheen, float nDotV);

/// Returns the unit direction in which to read the prefiltered map. The reflection of a rough lobe leans
/// toward the normal (Lagarde and de Rousiers, "Moving Frostbite to PBR", 2014).
glm::vec3 dominantReflection(const glm::vec3& toEye, const glm::vec3& normal, float roughness);

}  // namespace ssao
