#pragma once

#include <glm/vec3.hpp>

namespace ssao::path {

/// What a thin film reflects, over a base that by itself reflects `f0` head-on. Its thickness is in
/// nanometres.
glm::vec3 thinFilmReflectance(float vDotH, float ior, float thickness, const glm::vec3& f0);

}  // namespace ssao::path
