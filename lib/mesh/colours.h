#pragma once

#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec3.hpp>

#include "base/buffer.h"

namespace ssao {

/// Vertex colours that run from 0 to 1 or from 0 to 255, the file does not say which. NaN stands for none.
Buffer<glm::u8vec4> packColours(const Buffer<glm::vec3>& colours);

/// Whether any two differ.
bool varies(const Buffer<glm::u8vec4>& colours);

}  // namespace ssao
