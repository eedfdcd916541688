// Vectors with one pixel in each lane. Highway includes this once for each target, hence the toggling guard.
#if defined(SSAO_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_LANES_INL_H
#undef SSAO_LANES_INL_H
#else
#define SSAO_LANES_INL_H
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
using Floats = hn::Vec<FloatTag>;

inline constexpr FloatTag kFloats;
inline constexpr IntTag kInts;
inline constexpr hn::RebindToUnsigned<FloatTag> kWords;
using Words = hn::Vec<hn::RebindToUnsigned<FloatTag>>;

struct Vectors {
  Floats x;
  Floats y;
  Floats z;
};

HWY_INLINE int laneCount() {
  return static_cast<int>(hn::Lanes(kFloats));
}

HWY_INLINE Floats all(float value) {
  return hn::Set(kFloats, value);
}

HWY_INLINE Floats saturate(Floats value) {
  return hn::Min(hn::Max(value, all(0)), all(1));
}

/// Bit i is for lane i.
HWY_INLINE std::uint64_t laneBits(hn::Mask<FloatTag> mask) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(kFloats, mask, bytes.data());
  return std::bit_cast<std::uint64_t>(bytes);
}

/// For values from 0 to 2^23: added to that, a float has the whole number in its lowest bits. A conversion
/// would spend four times as long on guarding against overflow.
HWY_INLINE hn::Vec<IntTag> nearestWhole(Floats value) {
  return hn::And(hn::BitCast(kInts, value + all(8388608)), hn::Set(kInts, 0x7FFFFF));
}

HWY_INLINE Floats dot(const Vectors& a, const Vectors& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}

HWY_INLINE Vectors cross(const Vectors& a, const Vectors& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

HWY_INLINE Vectors normalised(const Vectors& vector) {
  const Floats scale = all(1) / hn::Sqrt(dot(vector, vector));
  return {vector.x * scale, vector.y * scale, vector.z * scale};
}

/// The same as decodeNormal().
HWY_INLINE Vectors unpackNormals(Words both) {
  const Floats low = hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::And(both, hn::Set(kWords, 0xFFFF))));
  const Floats high = hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::ShiftRight<16>(both)));
  const Floats x = low - all(32768);
  const Floats y = high - all(32768);
  const Floats z = all(32767) - hn::Abs(x) - hn::Abs(y);
  const Floats fold = hn::Max(hn::Neg(z), all(0));
  return normalised({x - hn::CopySign(fold, x), y - hn::CopySign(fold, y), z});
}

HWY_INLINE Vectors loadNormals(const std::uint32_t* packed) {
  return unpackNormals(hn::LoadU(kWords, packed));
}

/// The reverse of that, for normals of any length.
HWY_INLINE hn::Vec<IntTag> packNormals(const Vectors& normal) {
  const Floats scale =
      all(32767) / hn::Max(hn::Abs(normal.x) + hn::Abs(normal.y) + hn::Abs(normal.z), all(1e-20F));
  const Floats x = normal.x * scale;
  const Floats y = normal.y * scale;
  const auto below = normal.z < all(0);
  const Floats low = hn::IfThenElse(below, hn::CopySign(all(32767) - hn::Abs(y), x), x);
  const Floats high = hn::IfThenElse(below, hn::CopySign(all(32767) - hn::Abs(x), y), y);
  return hn::Or(nearestWhole(low + all(32768)), hn::ShiftLeft<16>(nearestWhole(high + all(32768))));
}

/// The same as decodeAlbedo().
HWY_INLINE Vectors unpackAlbedos(Words packed) {
  const auto squared = [](Words bits) HWY_ATTR {
    const Floats root =
        hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::And(bits, hn::Set(kWords, 1023)))) * all(1.0F / 1023);
    return root * root;
  };
  return {squared(packed), squared(hn::ShiftRight<10>(packed)), squared(hn::ShiftRight<20>(packed))};
}

/// The same as encodeAlbedo().
HWY_INLINE Words packAlbedos(const Vectors& albedo, SurfaceKind kind) {
  const auto root = [](Floats value) HWY_ATTR {
    return hn::BitCast(kWords, nearestWhole(hn::Floor(hn::Sqrt(saturate(value)) * all(1023) + all(0.5F))));
  };
  return root(albedo.x) | hn::ShiftLeft<10>(root(albedo.y)) | hn::ShiftLeft<20>(root(albedo.z)) |
         hn::Set(kWords, static_cast<std::uint32_t>(kind) << 30U);
}

/// How far right of the frame's centre the pixels from `x` on are.
HWY_INLINE Floats columnsFromCentre(const Lens& lens, int x) {
  return hn::ConvertTo(kFloats, hn::Iota(kInts, x)) + all(0.5F - lens.centre().x);
}

/// In the width of a pixel too.
HWY_INLINE Floats rowFromCentre(const Lens& lens, int y) {
  return all((static_cast<float>(y) + 0.5F - lens.centre().y) / lens.stretch);
}

/// Marks all of a tile as not occluded.
inline void fillOpen(const Tile& tile, Plane<float>& result) {
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount())
      hn::Store(all(1), kFloats, result.row(y) + x);
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
