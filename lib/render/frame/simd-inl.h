// The SIMD types and helpers of the CPU pipeline, which processes one pixel in each lane. They are built on
// Google's Highway library.
//
// Highway compiles a file once for each instruction set, which it calls a target. A header that ends in
// -inl.h must be included again for each target, so its include guard toggles.
#if defined(SSAO_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_SIMD_INL_H
#undef SSAO_SIMD_INL_H
#else
#define SSAO_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>

#include "render/frame/gbuffer.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kMaxLanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using SimdFloat = hn::Vec<FloatTag>;

// These tags tell a Highway function which lane type to use.
inline constexpr FloatTag kFloats;
inline constexpr IntTag kInts;
inline constexpr hn::RebindToUnsigned<FloatTag> kUints;
using SimdUint = hn::Vec<hn::RebindToUnsigned<FloatTag>>;

/// One 3D vector or RGB colour in each lane, as a structure of arrays.
struct SimdVec3 {
  SimdFloat x;
  SimdFloat y;
  SimdFloat z;
};

HWY_INLINE int laneCount() {
  return static_cast<int>(hn::Lanes(kFloats));
}

/// Returns `value` in every lane.
HWY_INLINE SimdFloat splat(float value) {
  return hn::Set(kFloats, value);
}

HWY_INLINE SimdFloat saturate(SimdFloat value) {
  return hn::Min(hn::Max(value, splat(0)), splat(1));
}

/// Converts a mask to an integer whose bit i is set if lane i is true.
HWY_INLINE std::uint64_t laneBits(hn::Mask<FloatTag> mask) {
  static_assert(kMaxLanes <= 16);
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(kFloats, mask, bytes.data());
  // The bytes are read singly, because a load that is wider than the store before it stalls the processor.
  return hn::Lanes(kFloats) <= 8 ? bytes[0] : bytes[0] | bytes[1] << 8U;
}

HWY_INLINE std::uint64_t laneBits(hn::Mask<IntTag> mask) {
  return laneBits(hn::RebindMask(kFloats, mask));
}

/// Rounds values from 0 to 2^23 to the nearest integer. Adding 2^23 leaves that integer in the float's low
/// bits. An ordinary conversion takes four times as long, because it guards against overflow.
HWY_INLINE hn::Vec<IntTag> roundToInt(SimdFloat value) {
  return hn::And(hn::BitCast(kInts, value + splat(8388608)), hn::Set(kInts, 0x7FFFFF));
}

HWY_INLINE SimdFloat dot(const SimdVec3& a, const SimdVec3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}

HWY_INLINE SimdVec3 cross(const SimdVec3& a, const SimdVec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

HWY_INLINE SimdVec3 normalised(const SimdVec3& vector) {
  const SimdFloat scale = splat(1) / hn::Sqrt(dot(vector, vector));
  return {vector.x * scale, vector.y * scale, vector.z * scale};
}

/// Decodes octahedral normals. This is the SIMD version of decodeNormal().
HWY_INLINE SimdVec3 unpackNormals(SimdUint packed) {
  const SimdFloat low = hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::And(packed, hn::Set(kUints, 0xFFFF))));
  const SimdFloat high = hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::ShiftRight<16>(packed)));
  const SimdFloat x = low - splat(32768);
  const SimdFloat y = high - splat(32768);
  const SimdFloat z = splat(32767) - hn::Abs(x) - hn::Abs(y);
  const SimdFloat fold = hn::Max(hn::Neg(z), splat(0));
  return normalised({x - hn::CopySign(fold, x), y - hn::CopySign(fold, y), z});
}

/// Loads and decodes the normals of consecutive pixels.
HWY_INLINE SimdVec3 loadNormals(const std::uint32_t* packed) {
  return unpackNormals(hn::LoadU(kUints, packed));
}

/// Returns the octahedral encoding of normals, which need not have unit length.
HWY_INLINE hn::Vec<IntTag> packNormals(const SimdVec3& normal) {
  const SimdFloat scale =
      splat(32767) / hn::Max(hn::Abs(normal.x) + hn::Abs(normal.y) + hn::Abs(normal.z), splat(1e-20F));
  const SimdFloat x = normal.x * scale;
  const SimdFloat y = normal.y * scale;
  const auto isLowerHalf = normal.z < splat(0);
  const SimdFloat low = hn::IfThenElse(isLowerHalf, hn::CopySign(splat(32767) - hn::Abs(y), x), x);
  const SimdFloat high = hn::IfThenElse(isLowerHalf, hn::CopySign(splat(32767) - hn::Abs(x), y), y);
  return hn::Or(roundToInt(low + splat(32768)), hn::ShiftLeft<16>(roundToInt(high + splat(32768))));
}

/// Decodes packed albedos. This is the SIMD version of decodeAlbedo().
HWY_INLINE SimdVec3 unpackAlbedos(SimdUint packed) {
  const auto squared = [](SimdUint bits) HWY_ATTR {
    const SimdFloat root =
        hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::And(bits, hn::Set(kUints, 1023)))) * splat(1.0F / 1023);
    return root * root;
  };
  return {squared(packed), squared(hn::ShiftRight<10>(packed)), squared(hn::ShiftRight<20>(packed))};
}

/// Packs albedos for the G-buffer. This is the SIMD version of encodeAlbedo().
HWY_INLINE SimdUint packAlbedos(const SimdVec3& albedo, SurfaceKind kind) {
  const auto root = [](SimdFloat value) HWY_ATTR {
    return hn::BitCast(kUints, roundToInt(hn::Floor(hn::Sqrt(saturate(value)) * splat(1023) + splat(0.5F))));
  };
  return root(albedo.x) | hn::ShiftLeft<10>(root(albedo.y)) | hn::ShiftLeft<20>(root(albedo.z)) |
         hn::Set(kUints, static_cast<std::uint32_t>(kind) << 30U);
}

/// Returns how far the pixels x, x + 1, ... are to the right of the view axis, in pixel widths.
HWY_INLINE SimdFloat columnsFromCentre(const Lens& lens, int x) {
  return hn::ConvertTo(kFloats, hn::Iota(kInts, x)) + splat(0.5F - lens.centre().x);
}

/// Returns how far row `y` is above the view axis, in pixel widths (not heights).
HWY_INLINE SimdFloat rowFromCentre(const Lens& lens, int y) {
  return splat((static_cast<float>(y) + 0.5F - lens.centre().y) / lens.focalRatio);
}

/// Sets the visibility of every pixel in the tile to 1.
inline void fillUnoccluded(const Tile& tile, Image2D<float>& result) {
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount())
      hn::Store(splat(1), kFloats, result.row(y) + x);
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
