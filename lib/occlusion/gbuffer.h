#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <vector>

#include "gl/program.h"
#include "occlusion/plane.h"

// shaders/gbuffer.glsl is the other side of this file.

namespace ssao {

/// The depth of a pixel with no geometry: too far to occlude anything, and still safe to multiply.
inline constexpr float kBackgroundDepth = 1e18F;

/// How many surfaces gtao looks at along each line of sight.
inline constexpr int kDepthLayers = 6;

/// How pixels and view space map to each other. Depth is the distance along -z, in model units.
struct Lens {
  glm::ivec2 size{};
  float focal = 1;  ///< Pixels in one unit: at depth 1, or at any depth if orthographic.
  bool ortho = false;

  [[nodiscard]] glm::vec2 centre() const { return glm::vec2(size) * 0.5F; }
  [[nodiscard]] float pixelWidthAt(float depth) const { return (ortho ? 1 : depth) / focal; }
  [[nodiscard]] glm::vec3 position(glm::ivec2 pixel, float depth) const {
    return {(glm::vec2(pixel) + 0.5F - centre()) * pixelWidthAt(depth), -depth};
  }
  bool operator==(const Lens&) const = default;
};

/// The textures reach `guard` pixels beyond the lens's frame on every side.
struct GBuffer {
  Lens lens;
  int guard = 0;
  gl::Texture depth;
  gl::Texture normal;  ///< In view space, on an octahedron.
  gl::Texture albedo;  ///< Square roots, with alpha 0 on the ground. Absent if all is `plainAlbedo`.
  glm::vec3 plainAlbedo{};
  bool showsModel = false;

  /// For gtao: the depths of the first surface, the one behind it, and so on; negative for a back face.
  std::vector<gl::Texture> layers = {};

  /// Puts into use the variant of a fragment shader that suits this G-buffer, and binds it to units 0 to 2.
  const gl::Program& useIn(gl::Programs& programs, const std::string& fragment, gl::Defines defines) const;
};

/// The first texture unit that GBuffer::useIn() leaves free.
inline constexpr int kFirstFreeUnit = 3;

/// A copy, for the CPU, of a G-buffer that has no guard band.
struct HostGBuffer {
  Lens lens;
  Plane<float> depth;
  Plane<std::uint32_t> normal;
  Plane<std::uint32_t> albedo;  ///< Ten bits for each root, from the lowest; or empty.
  glm::vec3 plainAlbedo;
};

HostGBuffer download(const GBuffer& gbuffer);

glm::vec3 decodeNormal(std::uint32_t packed);

}  // namespace ssao
