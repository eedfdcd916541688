// The G-buffer in CPU memory, and the encodings of its normals and albedos. shaders/gbuffer.glsl is the GLSL
// counterpart.

#pragma once

#include <cmath>
#include <cstdint>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>

#include "render/frame/image2d.h"
#include "render/frame/lens.h"

namespace ssao {

/// The depth of a pixel with no geometry. It is too far to occlude anything, yet its square fits in a float.
inline constexpr float kBackgroundDepth = 1e18F;

inline constexpr std::uint32_t kNoTriangle = UINT32_MAX;

/// The point on a triangle that a sample sees.
struct TriangleHit {
  std::uint32_t
      triangle;  ///< The model's number for an instance's triangle, or kNoTriangle for the background.
  glm::vec2 barycentrics;  ///< The weights of the triangle's second and third corners.
};

/// How the lighting treats a sample. It is stored in the top two bits of the packed albedo.
enum class SurfaceKind : std::uint32_t { Ground = 0, Unlit = 2, Lit = 3 };

/// The nearest surface at each sample of the frame. On the cpu device, it may hold only a strip of the rows.
struct GBuffer {
  Lens lens;
  Image2D<float> depth;            ///< The distance along the view axis, or kBackgroundDepth.
  Image2D<std::uint32_t> normal;   ///< The view-space normal, packed as decodeNormal() expects.
  Image2D<std::uint32_t> albedo;   ///< The albedo, packed by encodeAlbedo(). It may be empty.
  glm::vec3 constantAlbedo{};      ///< The albedo of every sample, if `albedo` is empty.
  bool showsModel = false;         ///< Whether the model is in view, and not just the ground.
  Image2D<TriangleHit> hits = {};  ///< Filled only by the cpu device, for GeometryParams::storesHits.

  [[nodiscard]] RowRange rows() const { return depth.rows(); }
};

/// Decodes a unit normal from its octahedral encoding, which has x in the low 16 bits and y in the high 16.
inline glm::vec3 decodeNormal(std::uint32_t packed) {
  const glm::vec2 octahedral = (glm::vec2(packed & 0xFFFFU, packed >> 16U) - 32768.0F) / 32767.0F;
  const float z = 1 - std::abs(octahedral.x) - std::abs(octahedral.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(glm::vec3(octahedral.x - std::copysign(fold, octahedral.x),
                                  octahedral.y - std::copysign(fold, octahedral.y), z));
}

/// Packs the square roots of red, green and blue into ten bits each, from the lowest bit, with `kind` on top.
inline std::uint32_t encodeAlbedo(const glm::vec3& albedo, SurfaceKind kind) {
  const glm::uvec3 squareRoots(glm::sqrt(glm::clamp(albedo, 0.0F, 1.0F)) * 1023.0F + 0.5F);
  return squareRoots.r | squareRoots.g << 10U | squareRoots.b << 20U |
         static_cast<std::uint32_t>(kind) << 30U;
}

/// Returns the linear colour that encodeAlbedo() packed.
inline glm::vec3 decodeAlbedo(std::uint32_t packed) {
  const glm::vec3 squareRoots =
      glm::vec3(packed & 1023U, packed >> 10U & 1023U, packed >> 20U & 1023U) / 1023.0F;
  return squareRoots * squareRoots;
}

/// Returns the kind that encodeAlbedo() packed.
inline SurfaceKind decodeSurfaceKind(std::uint32_t albedo) {
  return static_cast<SurfaceKind>(albedo >> 30U);
}

}  // namespace ssao
