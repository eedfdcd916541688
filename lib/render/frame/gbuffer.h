#pragma once

#include <cmath>
#include <cstdint>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>

#include "render/frame/image2d.h"
#include "render/frame/lens.h"

// shaders/gbuffer.glsl is the other side of this file.

namespace ssao {

/// The depth of a pixel with no geometry: too far to occlude anything, and still safe to multiply.
inline constexpr float kBackgroundDepth = 1e18F;

inline constexpr std::uint32_t kNoTriangle = UINT32_MAX;

/// A point of a triangle. The ground's two triangles come after those of the mesh.
struct TriangleHit {
  std::uint32_t triangle;  ///< kNoTriangle for the background.
  glm::vec2 barycentrics;  ///< Of its second and third corner.
};

enum class SurfaceKind : std::uint32_t { Ground = 0, Unlit = 2, Lit = 3 };

/// What each sample sees, in the CPU's memory. That of the cpu device may hold only a strip of the frame.
struct GBuffer {
  Lens lens;
  Image2D<float> depth;
  Image2D<std::uint32_t> normal;  ///< In view space, on an octahedron.
  Image2D<std::uint32_t> albedo;  ///< Ten bits for each root, from the lowest, then a SurfaceKind; or empty.
  glm::vec3 constantAlbedo{};     ///< Of everything, if that is empty.
  bool showsModel = false;
  Image2D<TriangleHit> hits = {};  ///< Only the cpu device has them, and only if they were asked for.

  [[nodiscard]] RowRange rows() const { return depth.rows(); }
};

inline glm::vec3 decodeNormal(std::uint32_t packed) {
  const glm::vec2 octahedral = (glm::vec2(packed & 0xFFFFU, packed >> 16U) - 32768.0F) / 32767.0F;
  const float z = 1 - std::abs(octahedral.x) - std::abs(octahedral.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(glm::vec3(octahedral.x - std::copysign(fold, octahedral.x),
                                  octahedral.y - std::copysign(fold, octahedral.y), z));
}

inline std::uint32_t encodeAlbedo(const glm::vec3& albedo, SurfaceKind kind) {
  const glm::uvec3 squareRoots(glm::sqrt(glm::clamp(albedo, 0.0F, 1.0F)) * 1023.0F + 0.5F);
  return squareRoots.r | squareRoots.g << 10U | squareRoots.b << 20U |
         static_cast<std::uint32_t>(kind) << 30U;
}

inline glm::vec3 decodeAlbedo(std::uint32_t packed) {
  const glm::vec3 squareRoots =
      glm::vec3(packed & 1023U, packed >> 10U & 1023U, packed >> 20U & 1023U) / 1023.0F;
  return squareRoots * squareRoots;
}

inline SurfaceKind decodeSurfaceKind(std::uint32_t albedo) {
  return static_cast<SurfaceKind>(albedo >> 30U);
}

}  // namespace ssao
