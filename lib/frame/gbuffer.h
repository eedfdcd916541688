#pragma once

#include <cstdint>
#include <glm/vec3.hpp>

#include "frame/lens.h"
#include "frame/plane.h"

// shaders/gbuffer.glsl is the other side of this file.

namespace ssao {

/// The depth of a pixel with no geometry: too far to occlude anything, and still safe to multiply.
inline constexpr float kBackgroundDepth = 1e18F;

inline constexpr std::uint32_t kNoTriangle = UINT32_MAX;

/// A point of a triangle. The ground's two triangles come after those of the mesh.
struct TrianglePoint {
  std::uint32_t triangle;  ///< kNoTriangle for the background.
  glm::vec2 weights;       ///< Of its second and third corner.
};

enum class SurfaceKind : std::uint32_t { Ground = 0, Unlit = 2, Lit = 3 };

/// What each sample sees, in the CPU's memory.
struct GBuffer {
  Lens lens;
  Plane<float> depth;
  Plane<std::uint32_t> normal;  ///< In view space, on an octahedron.
  Plane<std::uint32_t> albedo;  ///< Ten bits for each root, from the lowest, then a SurfaceKind; or empty.
  glm::vec3 plainAlbedo{};      ///< Of everything, if that is empty.
  bool showsModel = false;
  Plane<TrianglePoint> points = {};  ///< Only the cpu device has them, and only if they were asked for.
};

glm::vec3 decodeNormal(std::uint32_t packed);

std::uint32_t encodeAlbedo(const glm::vec3& albedo, SurfaceKind kind);
glm::vec3 decodeAlbedo(std::uint32_t packed);
inline SurfaceKind kindOf(std::uint32_t albedo) {
  return static_cast<SurfaceKind>(albedo >> 30U);
}

}  // namespace ssao
