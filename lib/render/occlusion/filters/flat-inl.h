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
inline constexpr int kFilterStripWidth = kMaxLanes;
inline constexpr int kFilterTileHeight = 32;

/// Strips are read downward, which the processor cannot foresee.
HWY_INLINE void prefetchAround(const GBuffer& gbuffer, const Image2D<float>& raw, const Tile& tile,
                               int radius) {
  const int end = std::min(tile.end.x + kApron, raw.size().x);
  for (int y = std::max(tile.first.y - radius, raw.rows().first);
       y < std::min(tile.end.y + radius, raw.rows().end); ++y) {
    for (int x = std::max(tile.first.x - kApron, 0); x < end; x += kMaxLanes) {
      __builtin_prefetch(gbuffer.depth.row(y) + x, 0, 2);
      __builtin_prefetch(gbuffer.normal.row(y) + x, 0, 2);
      __builtin_prefetch(raw.row(y) + x, 0, 2);
    }
  }
}

/// Whether likeness() is 1 for any two pixels of an area, which is no narrower than a vector.
inline bool isSinglePlane(const GBuffer& gbuffer, const Tile& area, float tolerance) {
  const Lens& lens = gbuffer.lens;
  const float depth = gbuffer.depth.at(area.first);
  if (depth >= kBackgroundDepth) return false;
  const std::uint32_t packed = gbuffer.normal.at(area.first);
  const glm::vec3 normal = decodeNormal(packed);
  const glm::vec3 point = lens.unproject(area.first, depth);
  // Two pixels may be off to opposite sides, and be half as wide as this one. The rest is for rounding.
  const SimdFloat maxPlaneDistance =
      splat(0.2F * tolerance * lens.pixelWidthAt(depth) - 1e-6F * glm::length(point));
  const SimdFloat planeOffset = splat(glm::dot(point, normal));
  const glm::vec2 slope = glm::vec2(normal) / (lens.focalLength * glm::vec2(1, lens.focalRatio));
  const glm::vec2 first = 0.5F - lens.centre();
  const auto isOnPlane = [&](int x, int y) HWY_ATTR {
    const SimdFloat pixelDepth = hn::LoadU(kFloats, gbuffer.depth.row(y) + x);
    const SimdFloat lateralTerm =
        hn::MulAdd(hn::Iota(kFloats, 0), splat(slope.x), splat(glm::dot(glm::vec2(x, y) + first, slope)));
    const SimdFloat planeDistance = hn::MulSub(lens.ortho ? splat(1) : pixelDepth, lateralTerm,
                                               hn::MulAdd(pixelDepth, splat(normal.z), planeOffset));
    const auto hasSameNormal = hn::LoadU(kUints, gbuffer.normal.row(y) + x) == hn::Set(kUints, packed);
    return hn::And(hn::And(hn::RebindMask(kFloats, hasSameNormal), hn::Abs(planeDistance) < maxPlaneDistance),
                   hn::Abs(pixelDepth - splat(depth)) < splat(depth / 2));
  };
  for (int y = area.first.y; y < area.end.y; ++y) {
    auto allOnPlane = isOnPlane(area.end.x - laneCount(), y);
    for (int x = area.first.x; x < area.end.x - laneCount(); x += laneCount())
      allOnPlane = hn::And(allOnPlane, isOnPlane(x, y));
    if (!hn::AllTrue(kFloats, allOnPlane)) return false;
  }
  return true;
}

/// What TileBlur::bilateral() comes to for a likeness of 1, to the last bit. `values` is at the own pixel.
template <int kSize>
HWY_INLINE SimdFloat blurWithinPlane(const float* values, std::ptrdiff_t step) {
  const SimdFloat value = hn::LoadU(kFloats, values);
  SimdFloat deltaSum = splat(0);
  for (int phase = 1; phase < kSize; ++phase) {
    const SimdFloat ahead = hn::LoadU(kFloats, values + phase * step) - value;
    const SimdFloat behind = hn::LoadU(kFloats, values + (phase - kSize) * step) - value;
    deltaSum = deltaSum + hn::MulAdd(splat(static_cast<float>(kSize - phase)), ahead,
                                     splat(static_cast<float>(phase)) * behind) *
                              splat(1.0F / kSize);
  }
  return value + deltaSum * splat(1.0F / kSize);
}

/// Blurs a strip, and gives true, if nothing in its reach is occluded, or all of that is one plane.
inline bool tryFastBlur(const GBuffer& gbuffer, const Image2D<float>& raw, int size, const Tile& strip,
                        Image2D<float>& result) {
  constexpr int kDefaultNoiseSize = 4;  // A power of two, by which a product divides exactly.
  const Tile area = {strip.first - (size - 1), strip.end + (size - 1)};
  if (!isWithin(area, raw.area()) || strip.end.x - strip.first.x != kFilterStripWidth ||
      strip.end.y - strip.first.y > kFilterTileHeight)
    return false;
  if (isUnoccludedAround(raw, strip, size - 1)) {
    fillUnoccluded(strip, result);
    return true;
  }
  if (size != kDefaultNoiseSize || !isSinglePlane(gbuffer, area, bilateralPlaneTolerance(size))) return false;
  HWY_ALIGN std::array<float, std::size_t{kFilterTileHeight + 2 * kDefaultNoiseSize} * kMaxLanes> partial;
  const auto partialAt = [&](int y) {
    return &partial[static_cast<std::size_t>(y - area.first.y) * kMaxLanes];
  };
  for (int x = strip.first.x; x < strip.end.x; x += laneCount()) {
    for (int y = area.first.y; y < area.end.y; ++y)
      hn::Store(blurWithinPlane<kDefaultNoiseSize>(raw.row(y) + x, 1), kFloats, partialAt(y));
    for (int y = strip.first.y; y < strip.end.y; ++y)
      hn::Store(blurWithinPlane<kDefaultNoiseSize>(partialAt(y), kMaxLanes), kFloats, result.row(y) + x);
  }
  return true;
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
