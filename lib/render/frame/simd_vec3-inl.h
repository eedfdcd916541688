// SIMD arithmetic on points and colours, one in each lane. It uses no fused multiply-add, so its results
// match GLM's bit for bit. The include guard toggles for each Highway target.
#if defined(SSAO_SIMD_VEC3_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_SIMD_VEC3_INL_H
#undef SSAO_SIMD_VEC3_INL_H
#else
#define SSAO_SIMD_VEC3_INL_H
#endif

#include <glm/mat3x3.hpp>

#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

using SimdMask = hn::Mask<FloatTag>;
using SimdInt = hn::Vec<IntTag>;

/// The lanes of a SIMD vector in memory, for code that handles them one at a time.
template <typename T>
struct alignas(64) LaneArray : std::array<T, kMaxLanes> {};

HWY_INLINE LaneArray<float> storeLanes(SimdFloat values) {
  LaneArray<float> lanes;
  hn::Store(values, kFloats, lanes.data());
  return lanes;
}

/// The lanes of a SimdVec3 in memory, for code that handles them one at a time.
struct Vec3LaneArray {
  std::array<LaneArray<float>, 3> components{};

  HWY_INLINE void set(int lane, const glm::vec3& value) {
    for (int c = 0; c < 3; ++c) components[c][lane] = value[c];
  }
  [[nodiscard]] HWY_INLINE glm::vec3 at(int lane) const {
    return {components[0][lane], components[1][lane], components[2][lane]};
  }

  HWY_INLINE void store(const SimdVec3& values) {
    hn::Store(values.x, kFloats, components[0].data());
    hn::Store(values.y, kFloats, components[1].data());
    hn::Store(values.z, kFloats, components[2].data());
  }
  [[nodiscard]] HWY_INLINE SimdVec3 load() const {
    return {hn::Load(kFloats, components[0].data()), hn::Load(kFloats, components[1].data()),
            hn::Load(kFloats, components[2].data())};
  }
};

/// Converts an integer to a mask whose lane i is true if bit i is set.
HWY_INLINE SimdMask maskFromBits(std::uint64_t bits) {
  const auto bytes = std::bit_cast<std::array<std::uint8_t, 8>>(bits);
  return hn::LoadMaskBits(kFloats, bytes.data());
}

HWY_INLINE SimdVec3 repeatXyz(SimdFloat value) {
  return {value, value, value};
}
HWY_INLINE SimdVec3 splat(const glm::vec3& value) {
  return {splat(value.x), splat(value.y), splat(value.z)};
}
HWY_INLINE glm::vec3 firstLane(const SimdVec3& lanes) {
  return {hn::GetLane(lanes.x), hn::GetLane(lanes.y), hn::GetLane(lanes.z)};
}

HWY_INLINE SimdVec3 operator+(const SimdVec3& a, const SimdVec3& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
HWY_INLINE SimdVec3 operator-(const SimdVec3& a, const SimdVec3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE SimdVec3 operator*(const SimdVec3& a, const SimdVec3& b) {
  return {a.x * b.x, a.y * b.y, a.z * b.z};
}
HWY_INLINE SimdVec3 operator/(const SimdVec3& a, const SimdVec3& b) {
  return {a.x / b.x, a.y / b.y, a.z / b.z};
}
HWY_INLINE SimdVec3 operator*(const SimdVec3& a, SimdFloat factor) {
  return a * repeatXyz(factor);
}

HWY_INLINE SimdFloat unfusedDot(const SimdVec3& a, const SimdVec3& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/// Multiplies a row vector by a matrix, as GLM does: each component is the dot product with one column.
HWY_INLINE SimdVec3 operator*(const SimdVec3& vector, const glm::mat3& matrix) {
  return {unfusedDot(vector, splat(matrix[0])), unfusedDot(vector, splat(matrix[1])),
          unfusedDot(vector, splat(matrix[2]))};
}

template <typename Value>
HWY_INLINE Value lerpLanes(const Value& from, const Value& to, SimdFloat fraction) {
  return from * (splat(1) - fraction) + to * fraction;
}

/// Returns `first` in the lanes where `condition` is true, and `second` in the others.
HWY_INLINE SimdVec3 select(SimdMask condition, const SimdVec3& first, const SimdVec3& second) {
  return {hn::IfThenElse(condition, first.x, second.x), hn::IfThenElse(condition, first.y, second.y),
          hn::IfThenElse(condition, first.z, second.z)};
}

HWY_INLINE SimdVec3 clampToMax(const SimdVec3& values, float limit) {
  return {hn::Min(values.x, splat(limit)), hn::Min(values.y, splat(limit)), hn::Min(values.z, splat(limit))};
}

HWY_INLINE SimdFloat maxComponent(const SimdVec3& values) {
  return hn::Max(hn::Max(values.x, values.y), values.z);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
