#include "render/occlusion/ssao/flat_tile.h"

#include <algorithm>
#include <bit>
#include <limits>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/flat_tile.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/ssao/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// Where the corners of a flat tile land for one offset, under some rotations.
struct Landing {
  std::array<Floats, 4> x;
  std::array<Floats, 4> y;
  std::array<Floats, 4> inverseDepth;
};

HWY_INLINE Floats least(const std::array<Floats, 4>& values) {
  return hn::Min(hn::Min(values[0], values[1]), hn::Min(values[2], values[3]));
}

HWY_INLINE Floats most(const std::array<Floats, 4>& values) {
  return hn::Max(hn::Max(values[0], values[1]), hn::Max(values[2], values[3]));
}

HWY_INLINE Floats within(Floats value, int size) {
  return hn::Min(hn::Max(value, all(0)), all(static_cast<float>(size - 1)));
}

/// With plain loads, as in ssao.cpp. Neighbouring samples land far apart.
HWY_INLINE Vectors planesAt(const DepthBounds& bounds, hn::Vec<IntTag> cells) {
  HWY_ALIGN std::array<std::int32_t, kMaxLanes> indices;
  HWY_ALIGN std::array<std::array<float, kMaxLanes>, 3> parts;
  hn::Store(cells, kInts, indices.data());
  for (int lane = 0; lane < laneCount(); ++lane) {
    for (int c = 0; c < 3; ++c) parts[c][lane] = bounds.squares[indices[lane]][c];
  }
  return {hn::Load(kFloats, parts[0].data()), hn::Load(kFloats, parts[1].data()),
          hn::Load(kFloats, parts[2].data())};
}

HWY_INLINE hn::Mask<FloatTag> isInFront(const FlatSieve& sieve, const Landing& landing, float sag) {
  const glm::ivec2 size = sieve.lens.size;
  const auto cellOf = [](const std::array<Floats, 4>& places, int count) HWY_ATTR {
    return hn::ShiftRight<4>(nearestWhole(within(least(places) - all(1), count)));
  };
  static_assert(DepthBounds::kCellSide == 1 << 4);
  const auto column = cellOf(landing.x, size.x);
  const auto row = cellOf(landing.y, size.y);
  const Floats left = hn::ConvertTo(kFloats, hn::ShiftLeft<4>(column));
  const Floats bottom = hn::ConvertTo(kFloats, hn::ShiftLeft<4>(row));
  const auto fits = hn::Max(within(most(landing.x), size.x) - left,
                            within(most(landing.y), size.y) - bottom) < all(DepthBounds::kSquareSide - 2);

  const auto [across, up, height] =
      planesAt(sieve.bounds, row * hn::Set(kInts, sieve.bounds.counts.x) + column);
  std::array<Floats, 4> excess = {all(0), all(0), all(0), all(0)};
  for (int i = 0; i < 4; ++i) {
    // A sample beyond the frame reads the pixel at its edge. The higher of the two values is convex.
    const Floats x = hn::Max(across * (landing.x[i] - left), across * (within(landing.x[i], size.x) - left));
    const Floats y = hn::Max(up * (landing.y[i] - bottom), up * (within(landing.y[i], size.y) - bottom));
    excess[i] = x + y - landing.inverseDepth[i];
  }
  // The bias allows at least the first term. The second is for rounding, and the last for the sag, which
  // grows with the square of the inverse depth.
  const Floats farthest = least(landing.inverseDepth);
  const Floats allowed =
      all(sieve.bias) * farthest * farthest - all(2e-5F) * most(landing.inverseDepth) - all(16 * sag);
  // The nearest pixel is at most half a pixel away along each axis; the rest allows for the tile's sag.
  constexpr float kStepToPixel = 0.7F;
  return hn::And(
      fits, most(excess) + hn::MulAdd(hn::Abs(across) + hn::Abs(up), all(kStepToPixel), height) < allowed);
}

}  // namespace

/// Infinite unless all of the tile has one normal.
float sagOf(const GBuffer& gbuffer, const DepthBounds& bounds, const Tile& tile) {
  const auto normal = hn::Set(kWords, gbuffer.normal.at(tile.first));
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
      // The next tile's rows lie too far apart for the processor to foresee.
      __builtin_prefetch(gbuffer.normal.row(y) +
                         std::min(x + tile.end.x - tile.first.x, gbuffer.lens.size.x - 1));
      const auto isOther = hn::RebindMask(kFloats, hn::Load(kWords, gbuffer.normal.row(y) + x) != normal);
      if (!hn::AllFalse(kFloats, hn::And(hn::FirstN(kFloats, tile.end.x - x), isOther)))
        return std::numeric_limits<float>::infinity();
    }
  }
  constexpr int kSide = DepthBounds::kCellSide;
  const glm::vec3 plane = planeThrough(gbuffer.depth, tile);
  float sag = 0;
  for (glm::ivec2 cell = tile.first / kSide; cell.y * kSide < tile.end.y; ++cell.y) {
    for (cell.x = tile.first.x / kSide; cell.x * kSide < tile.end.x; ++cell.x) {
      const glm::vec3 above =
          glm::vec3(*bounds.cells.from(cell, 0), *bounds.cells.from(cell, 1), *bounds.cells.from(cell, 2)) -
          plane;
      const glm::vec2 rise = glm::vec2(above) * float{kSide - 1};
      const float atFirst = above.z - glm::dot(glm::vec2(plane), glm::vec2(cell * kSide - tile.first));
      const float lowest = atFirst + std::min(rise.x, 0.0F) + std::min(rise.y, 0.0F) -
                           bounds.thickness[cell.y * bounds.counts.x + cell.x];
      sag = std::max({sag, atFirst + std::max(rise.x, 0.0F) + std::max(rise.y, 0.0F), -lowest});
    }
  }
  return sag;
}

void sortSamples(const FlatSieve& sieve, const FlatTile& flat, std::span<const glm::vec4> offsets,
                 RotationGroups& groups, int first) {
  const glm::vec2 centre = sieve.lens.centre() - 0.5F;
  // What comes within a quarter of the way to the eye stays in doubt.
  const Floats closest =
      all(-0.75F * std::min({flat.corners[0].z, flat.corners[1].z, flat.corners[2].z, flat.corners[3].z}));
  for (const glm::vec4& offset : offsets) {
    const auto along = [&](int c) HWY_ATTR {
      return dot({all(offset.x), all(offset.y), all(offset.z)},
                 {hn::Load(kFloats, &groups.axes[c][first]), hn::Load(kFloats, &groups.axes[3 + c][first]),
                  hn::Load(kFloats, &groups.axes[6 + c][first])});
    };
    const Vectors moved = {along(0), along(1), hn::Max(along(2), closest)};
    // On arm64, GCC cannot call the default constructor of a vector from that of an array.
    const std::array<Floats, 4> zeros = {all(0), all(0), all(0), all(0)};
    Landing landing = {zeros, zeros, zeros};
    for (int i = 0; i < 4; ++i) {
      landing.inverseDepth[i] = all(1) / (all(flat.corners[i].z) + moved.z);
      landing.x[i] = hn::MulAdd(all(flat.corners[i].x) + moved.x, landing.inverseDepth[i], all(centre.x));
      landing.y[i] = hn::MulAdd(all(flat.corners[i].y) + moved.y, landing.inverseDepth[i], all(centre.y));
    }
    const auto isClear = hn::And(moved.z > closest, isInFront(sieve, landing, flat.sag));
    for (auto bits = laneBits(hn::AndNot(isClear, hn::FirstN(kFloats, groups.count - first))); bits != 0;
         bits &= bits - 1)
      groups.doubtful[first + std::countr_zero(bits)].push_back(offset);
  }
}

void sortGroups(const FlatSieve& sieve, const FlatTile& flat, std::span<const glm::vec4> offsets,
                RotationGroups& groups) {
  for (int first = 0; first < groups.count; first += laneCount())
    sortSamples(sieve, flat, offsets, groups, first);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(sagOf);
HWY_EXPORT(sortGroups);

std::optional<FlatTile> flatTileOf(const GBuffer& gbuffer, const DepthBounds& bounds, const Tile& tile) {
  constexpr float kMostSag = 1e-5F;  // As a share of the inverse depth. Rounding makes a tenth of that.
  const float depth = gbuffer.depth.at(tile.first);
  if (depth >= kBackgroundDepth) return std::nullopt;
  // The corners too may be off the plane.
  FlatTile flat = {{}, 2 * HWY_DYNAMIC_DISPATCH(sagOf)(gbuffer, bounds, tile)};
  for (int i = 0; i < 4; ++i) {
    const glm::ivec2 pixel(i % 2 == 0 ? tile.first.x : tile.end.x - 1, i < 2 ? tile.first.y : tile.end.y - 1);
    flat.corners[i] = glm::vec3(glm::vec2(pixel) + 0.5F - gbuffer.lens.centre(), 1) * gbuffer.depth.at(pixel);
    if (!(flat.sag * flat.corners[i].z < 2 * kMostSag)) return std::nullopt;
  }
  return flat;
}

void FlatSieve::sort(const FlatTile& flat, std::span<const glm::vec4> offsets, RotationGroups& groups) const {
  for (std::vector<glm::vec4>& doubtful : std::span(groups.doubtful).first(groups.count)) doubtful.clear();
  HWY_DYNAMIC_DISPATCH(sortGroups)(*this, flat, offsets, groups);
}

}  // namespace ssao
#endif
