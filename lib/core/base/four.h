#pragma once

#include <cstdint>
#include <cstring>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

// Four values in one register, which every x86-64 and arm64 processor has. They are for a colour, or for
// steps too short to pay for a call into Highway's wider code.

namespace ssao {

using Four = float __attribute__((vector_size(16)));
using FourInts = std::int32_t __attribute__((vector_size(16)));

inline Four loadFour(const float* values) {
  Four four;
  std::memcpy(&four, values, sizeof four);
  return four;
}

inline void storeFour(Four four, float* values) {
  std::memcpy(values, &four, sizeof four);
}

inline Four fourOf(float value) {
  return Four{value, value, value, value};
}
inline Four fourOf(const glm::vec3& vector) {
  return Four{vector.x, vector.y, vector.z, 0};
}
inline glm::vec3 firstThree(Four four) {
  return {four[0], four[1], four[2]};
}
inline glm::vec4 allFour(Four four) {
  return {four[0], four[1], four[2], four[3]};
}

inline Four mixed(Four from, Four to, float share) {
  return from * (1 - share) + to * share;
}

}  // namespace ssao
