// Four-lane SIMD vectors, which every x86-64 and arm64 processor has. They suit a single colour, or work that
// is too short to pay for a call into Highway's wider SIMD code.
#pragma once

#include <cstdint>
#include <cstring>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

namespace ssao {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = std::int32_t __attribute__((vector_size(16)));

inline Float4 loadFloat4(const float* values) {
  Float4 lanes;
  std::memcpy(&lanes, values, sizeof lanes);
  return lanes;
}

inline void storeFloat4(Float4 lanes, float* values) {
  std::memcpy(values, &lanes, sizeof lanes);
}

inline Float4 makeFloat4(float value) {
  return Float4{value, value, value, value};
}
inline Float4 makeFloat4(const glm::vec3& vector) {
  return Float4{vector.x, vector.y, vector.z, 0};
}
inline glm::vec3 float4ToVec3(Float4 lanes) {
  return {lanes[0], lanes[1], lanes[2]};
}
inline glm::vec4 float4ToVec4(Float4 lanes) {
  return {lanes[0], lanes[1], lanes[2], lanes[3]};
}

inline Float4 lerpFloat4(Float4 from, Float4 to, float weight) {
  return from * (1 - weight) + to * weight;
}

}  // namespace ssao
