#pragma once

#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <random>
#include <vector>

#include "render/occlusion/params.h"

namespace ssao {

/// From 0 up to 1. The standard library's distributions differ between vendors; its engines do not.
inline float nextUniform(std::mt19937& engine) {
  return static_cast<float>(engine() >> 8U) / 16777216.0F;
}

/// The sample pattern of the ssao method, as docs/how-it-works/ssao.md defines it.
struct Kernel {
  std::vector<glm::vec4> offsets;    ///< Within the unit sphere; w is padding for a uniform block.
  std::vector<glm::vec2> rotations;  ///< Unit length, row by row.
};

Kernel makeKernel(const OcclusionParams& params);

}  // namespace ssao
