// Filters need no G-buffer within one plane. The guard toggles for each of Highway's targets.
#if defined(SSAO_FLAT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_FLAT_INL_H
#undef SSAO_FLAT_INL_H
#else
#define SSAO_FLAT_INL_H
#endif

#include "render/occlusion/filters/rows-inl.h"
#include "render/occlusion/params.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

/// A strip is so wide, and as high as its tile.
inline constexpr int kStripWidth = kMaxLanes;
inline constexpr int kTileHeight = 32;

/// Strips are read downward, which the processor cannot foresee.
HWY_INLINE void prefetchAround(const GBuffer& gbuffer, const Plane<float>& raw, const Tile& tile, int reach) {
  const int end = std::min(tile.end.x + kApron, raw.size().x);
  for (int y = std::max(tile.first.y - reach, raw.rows().first);
       y < std::min(tile.end.y + reach, raw.rows().end); ++y) {
    for (int x = std::max(tile.first.x - kApron, 0); x < end; x += kMaxLanes) {
      __builtin_prefetch(gbuffer.depth.row(y) + x, 0, 2);
      __builtin_prefetch(gbuffer.normal.row(y) + x, 0, 2);
      __builtin_prefetch(raw.row(y) + x, 0, 2);
    }
  }
}

/// Whether likeness() is 1 for any two pixels of an area, which is no narrower than a vector.
inline bool isOnePlane(const GBuffer& gbuffer, const Tile& area, float tolerance) {
  const Lens& lens = gbuffer.lens;
  const float depth = gbuffer.depth.at(area.first);
  if (depth >= kBackgroundDepth) return false;
  const std::uint32_t packed = gbuffer.normal.at(area.first);
  const glm::vec3 normal = decodeNormal(packed);
  const glm::vec3 point = lens.position(area.first, depth);
  // Two pixels may be off to opposite sides, and be half as wide as this one. The rest is for rounding.
  const Floats mostOff = all(0.2F * tolerance * lens.pixelWidthAt(depth) - 1e-6F * glm::length(point));
  const Floats height = all(glm::dot(point, normal));
  const glm::vec2 slope = glm::vec2(normal) / (lens.focal * glm::vec2(1, lens.stretch));
  const glm::vec2 first = 0.5F - lens.centre();
  const auto isOnPlane = [&](int x, int y) HWY_ATTR {
    const Floats own = hn::LoadU(kFloats, gbuffer.depth.row(y) + x);
    const Floats across =
        hn::MulAdd(hn::Iota(kFloats, 0), all(slope.x), all(glm::dot(glm::vec2(x, y) + first, slope)));
    const Floats off = hn::MulSub(lens.ortho ? all(1) : own, across, hn::MulAdd(own, all(normal.z), height));
    const auto isAlike = hn::LoadU(kWords, gbuffer.normal.row(y) + x) == hn::Set(kWords, packed);
    return hn::And(hn::And(hn::RebindMask(kFloats, isAlike), hn::Abs(off) < mostOff),
                   hn::Abs(own - all(depth)) < all(depth / 2));
  };
  for (int y = area.first.y; y < area.end.y; ++y) {
    auto each = isOnPlane(area.end.x - laneCount(), y);
    for (int x = area.first.x; x < area.end.x - laneCount(); x += laneCount())
      each = hn::And(each, isOnPlane(x, y));
    if (!hn::AllTrue(kFloats, each)) return false;
  }
  return true;
}

/// What TileBlur::bilateral() comes to for a likeness of 1, to the last bit. `values` is at the own pixel.
template <int kSize>
HWY_INLINE Floats blurAlike(const float* values, std::ptrdiff_t step) {
  const Floats value = hn::LoadU(kFloats, values);
  Floats change = all(0);
  for (int phase = 1; phase < kSize; ++phase) {
    const Floats ahead = hn::LoadU(kFloats, values + phase * step) - value;
    const Floats behind = hn::LoadU(kFloats, values + (phase - kSize) * step) - value;
    change = change + hn::MulAdd(all(static_cast<float>(kSize - phase)), ahead,
                                 all(static_cast<float>(phase)) * behind) *
                          all(1.0F / kSize);
  }
  return value + change * all(1.0F / kSize);
}

/// Blurs a strip, and gives true, if nothing in its reach is occluded, or all of that is one plane.
inline bool blurIfPlain(const GBuffer& gbuffer, const Plane<float>& raw, int size, const Tile& strip,
                        Plane<float>& result) {
  constexpr int kUsualSize = 4;  // A power of two, by which a product divides exactly.
  const Tile area = {strip.first - (size - 1), strip.end + (size - 1)};
  if (!isWithin(area, raw.area()) || strip.end.x - strip.first.x != kStripWidth ||
      strip.end.y - strip.first.y > kTileHeight)
    return false;
  if (isAllOpen(raw, strip, size - 1)) {
    fillOpen(strip, result);
    return true;
  }
  if (size != kUsualSize || !isOnePlane(gbuffer, area, planeTolerance(size))) return false;
  HWY_ALIGN std::array<float, std::size_t{kTileHeight + 2 * kUsualSize} * kMaxLanes> partial;
  const auto partialAt = [&](int y) {
    return &partial[static_cast<std::size_t>(y - area.first.y) * kMaxLanes];
  };
  for (int x = strip.first.x; x < strip.end.x; x += laneCount()) {
    for (int y = area.first.y; y < area.end.y; ++y)
      hn::Store(blurAlike<kUsualSize>(raw.row(y) + x, 1), kFloats, partialAt(y));
    for (int y = strip.first.y; y < strip.end.y; ++y)
      hn::Store(blurAlike<kUsualSize>(partialAt(y), kMaxLanes), kFloats, result.row(y) + x);
  }
  return true;
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
