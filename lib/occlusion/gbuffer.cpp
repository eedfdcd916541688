#include "occlusion/gbuffer.h"

#include <cmath>
#include <glm/geometric.hpp>

namespace ssao {

const gl::Program& GBuffer::useIn(gl::Programs& programs, const std::string& fragment,
                                  gl::Defines defines) const {
  if (lens.ortho) defines["ORTHO"] = 1;
  if (albedo) defines["ALBEDO_TEXTURE"] = 1;
  const gl::Program& program = programs.use(fragment, defines);
  program.set("uDepth", depth, 0);
  program.set("uNormal", normal, 1);
  program.set("uAlbedo", albedo, 2);
  program.set("uPlainAlbedo", plainAlbedo);
  program.set("uFrameSize", lens.size);
  program.set("uGuard", guard);
  program.set("uFocal", lens.focal);
  return program;
}

HostGBuffer download(const GBuffer& gbuffer) {
  const glm::ivec2 size = gbuffer.depth.size();
  HostGBuffer host{gbuffer.lens, Plane<float>(size, kBackgroundDepth), Plane<std::uint32_t>(size),
                   Plane<std::uint32_t>(gbuffer.albedo ? size : glm::ivec2(0)), gbuffer.plainAlbedo};
  gbuffer.depth.read(host.depth.row(0), host.depth.stride());
  gbuffer.normal.read(host.normal.row(0), host.normal.stride());
  if (gbuffer.albedo) gbuffer.albedo.read(host.albedo.row(0), host.albedo.stride());
  return host;
}

glm::vec3 decodeNormal(std::uint32_t packed) {
  const glm::vec2 square = (glm::vec2(packed & 0xFFFFU, packed >> 16U) - 32768.0F) / 32767.0F;
  const float z = 1 - std::abs(square.x) - std::abs(square.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(
      glm::vec3(square.x - std::copysign(fold, square.x), square.y - std::copysign(fold, square.y), z));
}

}  // namespace ssao
