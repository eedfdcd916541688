// Fast paths for the filters. Where all taps lie in one plane, every geometric weight is 1, so a filter need
// not decode the G-buffer. The include guard toggles for each Highway target.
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

/// The fast paths work on vertical strips of this width, which are as high as their tile.
inline constexpr int kFilterStripWidth = kMaxLanes;
inline constexpr int kFilterTileHeight = 32;

/// Prefetches a tile and `radius` rows around it. The hardware prefetcher cannot follow the strips, which are
/// read vertically.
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

/// Returns true only if surfaceSimilarity() with this tolerance is 1 for every pair of pixels in `area`. The
/// area must be at least one SIMD vector wide.
inline bool isSinglePlane(const GBuffer& gbuffer, const Tile& area, float tolerance) {
  const Lens& lens = gbuffer.lens;
  const float depth = gbuffer.depth.at(area.first);
  if (depth >= kBackgroundDepth) return false;
  const std::uint32_t packed = gbuffer.normal.at(area.first);
  const glm::vec3 normal = decodeNormal(packed);
  const glm::vec3 point = lens.unproject(area.first, depth);
  // Two pixels may lie on opposite sides of the plane, and a nearer pixel may be half as wide as this one.
  // Each of these halves the usable tolerance. The factor is 0.2 instead of 0.25 to allow for rounding.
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

/// Returns exactly what TileBlur::bilateral() does when every similarity is 1. `values` points at the centre
/// tap, and `step` is the distance from one tap to the next.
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

/// Tries to blur a strip by a fast path, and returns whether it did. The strip must have the full width, and
/// its taps must be all unoccluded or, with the default noise tile, all in one plane. On failure it writes
/// nothing. `size` is the side of the noise tile.
inline bool tryFastBlur(const GBuffer& gbuffer, const Image2D<float>& raw, int size, const Tile& strip,
                        Image2D<float>& result) {
  // This is a power of two, so multiplying by its reciprocal gives the same bits as dividing by it.
  constexpr int kDefaultNoiseSize = 4;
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
