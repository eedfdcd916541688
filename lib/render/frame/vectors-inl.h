// Arithmetic on points and colours, one in each lane. It is never fused, and so has the bits of GLM's. The
// guard toggles for each of Highway's targets.
#if defined(SSAO_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_VECTORS_INL_H
#undef SSAO_VECTORS_INL_H
#else
#define SSAO_VECTORS_INL_H
#endif

#include <glm/mat3x3.hpp>

#include "render/frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

using Mask = hn::Mask<FloatTag>;
using Ints = hn::Vec<IntTag>;

/// A vector in memory, for code that goes lane by lane.
template <typename T>
struct alignas(64) LaneValues : std::array<T, kMaxLanes> {};

HWY_INLINE LaneValues<float> apart(Floats values) {
  LaneValues<float> lanes;
  hn::Store(values, kFloats, lanes.data());
  return lanes;
}

/// The same for three.
struct LaneVectors {
  std::array<LaneValues<float>, 3> parts{};

  HWY_INLINE void set(int lane, const glm::vec3& value) {
    for (int c = 0; c < 3; ++c) parts[c][lane] = value[c];
  }
  [[nodiscard]] HWY_INLINE glm::vec3 at(int lane) const {
    return {parts[0][lane], parts[1][lane], parts[2][lane]};
  }

  HWY_INLINE void store(const Vectors& values) {
    hn::Store(values.x, kFloats, parts[0].data());
    hn::Store(values.y, kFloats, parts[1].data());
    hn::Store(values.z, kFloats, parts[2].data());
  }
  [[nodiscard]] HWY_INLINE Vectors load() const {
    return {hn::Load(kFloats, parts[0].data()), hn::Load(kFloats, parts[1].data()),
            hn::Load(kFloats, parts[2].data())};
  }
};

/// The reverse of laneBits().
HWY_INLINE Mask maskOf(std::uint64_t bits) {
  const auto bytes = std::bit_cast<std::array<std::uint8_t, 8>>(bits);
  return hn::LoadMaskBits(kFloats, bytes.data());
}

HWY_INLINE Vectors grey(Floats value) {
  return {value, value, value};
}
HWY_INLINE Vectors inAll(const glm::vec3& value) {
  return {all(value.x), all(value.y), all(value.z)};
}
HWY_INLINE glm::vec3 firstOf(const Vectors& lanes) {
  return {hn::GetLane(lanes.x), hn::GetLane(lanes.y), hn::GetLane(lanes.z)};
}

HWY_INLINE Vectors operator+(const Vectors& a, const Vectors& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
HWY_INLINE Vectors operator-(const Vectors& a, const Vectors& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE Vectors operator*(const Vectors& a, const Vectors& b) {
  return {a.x * b.x, a.y * b.y, a.z * b.z};
}
HWY_INLINE Vectors operator/(const Vectors& a, const Vectors& b) {
  return {a.x / b.x, a.y / b.y, a.z / b.z};
}
HWY_INLINE Vectors operator*(const Vectors& a, Floats factor) {
  return a * grey(factor);
}

HWY_INLINE Floats plainDot(const Vectors& a, const Vectors& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/// Its products with the three columns.
HWY_INLINE Vectors operator*(const Vectors& vector, const glm::mat3& matrix) {
  return {plainDot(vector, inAll(matrix[0])), plainDot(vector, inAll(matrix[1])),
          plainDot(vector, inAll(matrix[2]))};
}

template <typename Value>
HWY_INLINE Value blend(const Value& from, const Value& to, Floats share) {
  return from * (all(1) - share) + to * share;
}

HWY_INLINE Vectors either(Mask takesFirst, const Vectors& first, const Vectors& second) {
  return {hn::IfThenElse(takesFirst, first.x, second.x), hn::IfThenElse(takesFirst, first.y, second.y),
          hn::IfThenElse(takesFirst, first.z, second.z)};
}

HWY_INLINE Vectors atMost(const Vectors& values, float limit) {
  return {hn::Min(values.x, all(limit)), hn::Min(values.y, all(limit)), hn::Min(values.z, all(limit))};
}

HWY_INLINE Floats largestPart(const Vectors& values) {
  return hn::Max(hn::Max(values.x, values.y), values.z);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
