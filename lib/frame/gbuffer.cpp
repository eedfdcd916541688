#include "frame/gbuffer.h"

#include <cmath>
#include <glm/geometric.hpp>

namespace ssao {

glm::vec3 decodeNormal(std::uint32_t packed) {
  const glm::vec2 square = (glm::vec2(packed & 0xFFFFU, packed >> 16U) - 32768.0F) / 32767.0F;
  const float z = 1 - std::abs(square.x) - std::abs(square.y);
  const float fold = std::max(-z, 0.0F);
  return glm::normalize(
      glm::vec3(square.x - std::copysign(fold, square.x), square.y - std::copysign(fold, square.y), z));
}

}  // namespace ssao
