#include "frame/gbuffer.h"

#include <cmath>
#include <glm/common.hpp>
#include <glm/exponential.hpp>
#include <glm/geometric.hpp>

namespace ssao {

glm::vec3 decodeNormal(std::uint32_t packed) {
  const glm::vec2 square = (glm::vec2(packed & 0xFFFFU, packed >> 16U) - 32768.0F) / 32767.0F;
  const float z = 1 - std::abs(square.x) - std::abs(square.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(
      glm::vec3(square.x - std::copysign(fold, square.x), square.y - std::copysign(fold, square.y), z));
}

std::uint32_t encodeAlbedo(const glm::vec3& albedo, SurfaceKind kind) {
  const glm::uvec3 roots(glm::sqrt(glm::clamp(albedo, 0.0F, 1.0F)) * 1023.0F + 0.5F);
  return roots.r | roots.g << 10U | roots.b << 20U | static_cast<std::uint32_t>(kind) << 30U;
}

glm::vec3 decodeAlbedo(std::uint32_t packed) {
  const glm::vec3 roots = glm::vec3(packed & 1023U, packed >> 10U & 1023U, packed >> 20U & 1023U) / 1023.0F;
  return roots * roots;
}

}  // namespace ssao
