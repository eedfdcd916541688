#pragma once

#include <cstdint>
#include <glm/vec3.hpp>

#include "frame/lens.h"
#include "frame/plane.h"

// shaders/gbuffer.glsl is the other side of this file.

namespace ssao {

/// The depth of a pixel with no geometry: too far to occlude anything, and still safe to multiply.
inline constexpr float kBackgroundDepth = 1e18F;

/// What each sample sees, in the CPU's memory.
struct GBuffer {
  Lens lens;
  Plane<float> depth;
  Plane<std::uint32_t> normal;  ///< In view space, on an octahedron.
  Plane<std::uint32_t> albedo;  ///< Ten bits for each root, from the lowest, then 0 for the ground; or empty.
  glm::vec3 plainAlbedo{};      ///< Of everything, if that is empty.
  bool showsModel = false;
};

glm::vec3 decodeNormal(std::uint32_t packed);

}  // namespace ssao
