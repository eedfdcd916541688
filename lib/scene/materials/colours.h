#pragma once

#include <algorithm>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec3.hpp>

#include "core/base/buffer.h"

namespace ssao {

inline float maxComponent(const glm::vec3& colour) {
  return std::max(std::max(colour.r, colour.g), colour.b);
}

/// An opaque vertex colour, from linear light.
glm::u8vec4 packLinearColour(const glm::dvec3& colour);

/// Vertex colours that run from 0 to 1 or from 0 to 255, the file does not say which. NaN stands for none.
Buffer<glm::u8vec4> packColours(const Buffer<glm::vec3>& colours);

/// Whether any two differ.
bool hasVaryingColours(const Buffer<glm::u8vec4>& colours);

}  // namespace ssao
