// The random sample kernel and noise tile of the ssao method, which the GLSL and the C++ both use.

#pragma once

#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <random>
#include <vector>

#include "render/occlusion/params.h"

namespace ssao {

/// Draws a number in [0, 1). The standard library's distributions are avoided, because they differ between
/// vendors, whereas its engines do not.
inline float nextUniform(std::mt19937& engine) {
  return static_cast<float>(engine() >> 8U) / 16777216.0F;
}

/// The sample pattern of the ssao method, as docs/how-it-works/ssao.md defines it.
struct Kernel {
  std::vector<glm::vec4> offsets;    ///< Tangent-space offsets in the unit sphere. w pads a uniform block.
  std::vector<glm::vec2> rotations;  ///< The noise tile: unit vectors in the image plane, row by row.
};

/// Generates the pattern for the seed, sample count, kernel shape and noise size in `params`.
Kernel makeKernel(const OcclusionParams& params);

}  // namespace ssao
