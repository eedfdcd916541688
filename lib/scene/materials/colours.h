// Packs vertex colours into the sRGB bytes that a mesh stores.
#pragma once

#include <algorithm>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec3.hpp>

#include "core/base/buffer.h"

namespace ssao {

inline float maxComponent(const glm::vec3& colour) {
  return std::max(std::max(colour.r, colour.g), colour.b);
}

/// Encodes a linear colour as an opaque sRGB vertex colour.
glm::u8vec4 packLinearColour(const glm::dvec3& colour);

/// Packs sRGB vertex colours from a file that does not say whether they run from 0 to 1 or from 0 to 255. A
/// colour with a NaN becomes "no colour", which has alpha 0.
Buffer<glm::u8vec4> packColours(const Buffer<glm::vec3>& colours);

/// Returns whether any two of the colours differ.
bool hasVaryingColours(const Buffer<glm::u8vec4>& colours);

}  // namespace ssao
