// What the readers of 3D Gaussian splats have in common. Only the centres of the Gaussians are drawn.
#pragma once

#include <glm/common.hpp>
#include <glm/vec3.hpp>

namespace ssao {

inline constexpr const char* kSplatHint =
    "it holds Gaussian splats, whose centres are drawn as points in their base colours";

/// Returns the sRGB colour, from 0 to 1, for the coefficients of the constant spherical harmonic.
inline glm::dvec3 colourOfHarmonic(const glm::dvec3& coefficients) {
  constexpr double kConstantHarmonic = 0.28209479177387814;  // This is 1 / (2 sqrt(pi)).
  return glm::min(glm::dvec3(1), glm::max(glm::dvec3(0), 0.5 + kConstantHarmonic * coefficients));
}

}  // namespace ssao
