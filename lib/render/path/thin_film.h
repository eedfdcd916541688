// Thin-film iridescence, as in soap bubbles and oil on water.

#pragma once

#include <glm/vec3.hpp>

namespace ssao::path {

/// Returns the Fresnel reflectance F of a thin film with the index `ior`, whose `thickness` is in nanometres.
/// `f0` is the reflectance of the bare base at normal incidence.
glm::vec3 thinFilmReflectance(float vDotH, float ior, float thickness, const glm::vec3& f0);

}  // namespace ssao::path
