// Arithmetic on points and colours, one in each lane. It is never fused, and so has the bits of GLM's. The
// guard toggles for each of Highway's targets.
#if defined(SSAO_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_VECTORS_INL_H
#undef SSAO_VECTORS_INL_H
#else
#define SSAO_VECTORS_INL_H
#endif

#include <glm/mat3x3.hpp>

#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

using SimdMask = hn::Mask<FloatTag>;
using SimdInt = hn::Vec<IntTag>;

/// A vector in memory, for code that goes lane by lane.
template <typename T>
struct alignas(64) LaneArray : std::array<T, kMaxLanes> {};

HWY_INLINE LaneArray<float> storeLanes(SimdFloat values) {
  LaneArray<float> lanes;
  hn::Store(values, kFloats, lanes.data());
  return lanes;
}

/// The same for three.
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

/// The reverse of laneBits().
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

/// Its products with the three columns.
HWY_INLINE SimdVec3 operator*(const SimdVec3& vector, const glm::mat3& matrix) {
  return {unfusedDot(vector, splat(matrix[0])), unfusedDot(vector, splat(matrix[1])),
          unfusedDot(vector, splat(matrix[2]))};
}

template <typename Value>
HWY_INLINE Value lerpLanes(const Value& from, const Value& to, SimdFloat fraction) {
  return from * (splat(1) - fraction) + to * fraction;
}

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
