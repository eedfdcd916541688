#include "occlusion/ssao/clearance.h"

#include <algorithm>
#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "occlusion/ssao/clearance.cpp"
#include <hwy/foreach_target.h>

#include "frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

using Bounds = Clearance::Bounds;

/// Of the inverse depths at three corners of a tile, counted from its first pixel.
HWY_INLINE glm::vec3 planeThrough(const Plane<float>& depths, const Tile& tile) {
  const glm::ivec2 last = tile.end - 1;
  const float corner = 1 / depths.at(tile.first);
  const glm::vec2 ends(1 / depths.at({last.x, tile.first.y}), 1 / depths.at({tile.first.x, last.y}));
  return {(ends - corner) / glm::vec2(glm::max(last - tile.first, 1)), corner};
}

/// How far the inverse depths of some pixels are above a plane that counts from `origin`.
HWY_INLINE Floats offPlane(const Plane<float>& depths, const glm::vec3& plane, glm::ivec2 origin, int x,
                           int y) {
  const Floats columns = hn::ConvertTo(kFloats, hn::Iota(kInts, x - origin.x));
  return all(1) / hn::Load(kFloats, depths.row(y) + x) -
         hn::MulAdd(columns, all(plane.x), all(plane.z + plane.y * static_cast<float>(y - origin.y)));
}

HWY_INLINE float greatestOf(Floats values) {
  return hn::GetLane(hn::MaxOfLanes(kFloats, values));
}

/// Where a flat tile lands for some offsets.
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
HWY_INLINE Vectors planesAt(const Bounds& bounds, hn::Vec<IntTag> cells) {
  HWY_ALIGN std::array<std::int32_t, kMaxLanes> indices;
  HWY_ALIGN std::array<std::array<float, kMaxLanes>, 3> parts;
  hn::Store(cells, kInts, indices.data());
  for (int lane = 0; lane < laneCount(); ++lane) {
    for (int c = 0; c < 3; ++c) parts[c][lane] = bounds.planes[indices[lane]][c];
  }
  return {hn::Load(kFloats, parts[0].data()), hn::Load(kFloats, parts[1].data()),
          hn::Load(kFloats, parts[2].data())};
}

HWY_INLINE hn::Mask<FloatTag> isInFront(const Clearance& clearance, const Landing& landing, float sag) {
  // The nearest pixel is at most half a pixel away along each axis; the rest allows for the tile's sag.
  constexpr float kStepToPixel = 0.7F;
  const glm::ivec2 size = clearance.gbuffer.lens.size;
  const auto cellOf = [](const std::array<Floats, 4>& places, int count) HWY_ATTR {
    return hn::ShiftRight<4>(nearestWhole(within(least(places) - all(1), count)));
  };
  static_assert(Bounds::kCellSide == 1 << 4);
  const auto column = cellOf(landing.x, size.x);
  const auto row = cellOf(landing.y, size.y);
  const Floats left = hn::ConvertTo(kFloats, hn::ShiftLeft<4>(column));
  const Floats bottom = hn::ConvertTo(kFloats, hn::ShiftLeft<4>(row));
  const auto fits = hn::Max(within(most(landing.x), size.x) - left,
                            within(most(landing.y), size.y) - bottom) < all(Bounds::kBoundSide - 2);

  const auto [across, up, height] =
      planesAt(clearance.bounds, row * hn::Set(kInts, clearance.bounds.counts.x) + column);
  std::array<Floats, 4> excess;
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
      all(clearance.bias) * farthest * farthest - all(2e-5F) * most(landing.inverseDepth) - all(16 * sag);
  return hn::And(
      fits, most(excess) + hn::MulAdd(hn::Abs(across) + hn::Abs(up), all(kStepToPixel), height) < allowed);
}

}  // namespace

void boundCells(const Plane<float>& depths, const Tile& band, glm::vec3* planes) {
  for (int left = 0; left < band.end.x; left += Bounds::kCellSide) {
    const Tile cell = {{left, band.first.y}, {std::min(left + Bounds::kCellSide, band.end.x), band.end.y}};
    const glm::vec3 plane = planeThrough(depths, cell);
    Floats above = all(0);
    for (int y = cell.first.y; y < cell.end.y; ++y) {
      __builtin_prefetch(depths.row(y) + std::min(left + 4 * Bounds::kCellSide, band.end.x - 1));
      for (int x = left; x < cell.end.x; x += laneCount())
        above = hn::Max(above, offPlane(depths, plane, cell.first, x, y));
    }
    *planes++ = plane + glm::vec3(0, 0, greatestOf(above));
  }
}

/// Infinite unless all of the tile has one normal.
float sagOf(const GBuffer& gbuffer, const Tile& tile) {
  const glm::vec3 plane = planeThrough(gbuffer.depth, tile);
  const auto normal = hn::Set(kWords, gbuffer.normal.at(tile.first));
  Floats sag = all(0);
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
      // The next tile's rows lie too far apart for the processor to foresee.
      const int ahead = std::min(x + Clearance::kTileSide, gbuffer.lens.size.x - 1);
      __builtin_prefetch(gbuffer.normal.row(y) + ahead);
      __builtin_prefetch(gbuffer.depth.row(y) + ahead);
      const auto inside = hn::FirstN(kFloats, tile.end.x - x);
      const auto isOther = hn::RebindMask(kFloats, hn::Load(kWords, gbuffer.normal.row(y) + x) != normal);
      if (!hn::AllFalse(kFloats, hn::And(inside, isOther))) return std::numeric_limits<float>::infinity();
      sag =
          hn::Max(sag, hn::IfThenElseZero(inside, hn::Abs(offPlane(gbuffer.depth, plane, tile.first, x, y))));
    }
  }
  return greatestOf(sag);
}

void findDoubtful(const Clearance& clearance, const Clearance::Flat& flat, const glm::mat3& axes,
                  std::vector<glm::vec4>& doubtful) {
  const glm::vec2 centre = clearance.gbuffer.lens.centre() - 0.5F;
  const float nearest =
      std::min({flat.corners[0].z, flat.corners[1].z, flat.corners[2].z, flat.corners[3].z});
  const std::size_t count = clearance.offsets.size();
  for (std::size_t first = 0; first < count; first += laneCount()) {
    const Vectors offset = {hn::Load(kFloats, &clearance.offsetLanes[0][first]),
                            hn::Load(kFloats, &clearance.offsetLanes[1][first]),
                            hn::Load(kFloats, &clearance.offsetLanes[2][first])};
    const auto along = [&](int c) HWY_ATTR {
      return dot(offset, {all(axes[0][c]), all(axes[1][c]), all(axes[2][c])});
    };
    // What comes within a quarter of the way to the eye stays in doubt.
    const Floats closest = all(-0.75F * nearest);
    const Vectors moved = {along(0), along(1), hn::Max(along(2), closest)};
    Landing landing;
    for (int i = 0; i < 4; ++i) {
      landing.inverseDepth[i] = all(1) / (all(flat.corners[i].z) + moved.z);
      landing.x[i] = hn::MulAdd(all(flat.corners[i].x) + moved.x, landing.inverseDepth[i], all(centre.x));
      landing.y[i] = hn::MulAdd(all(flat.corners[i].y) + moved.y, landing.inverseDepth[i], all(centre.y));
    }
    const auto isClear = hn::And(moved.z > closest, isInFront(clearance, landing, flat.sag));
    std::array<std::uint8_t, 8> bytes{};
    hn::StoreMaskBits(kFloats, hn::AndNot(isClear, hn::FirstN(kFloats, count - first)), bytes.data());
    for (auto bits = std::bit_cast<std::uint64_t>(bytes); bits != 0; bits &= bits - 1)
      doubtful.push_back(clearance.offsets[first + std::countr_zero(bits)]);
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {
namespace {

/// The bound for two areas of `size`, of which the second lies `shift` on. Of their own slopes and the mean
/// of those, it takes the one that is the lowest in the middle.
glm::vec3 joined(const glm::vec3& first, glm::vec3 second, glm::vec2 shift, glm::vec2 size) {
  const auto highest = [last = size - 1.0F](glm::vec2 slope) {
    return glm::dot(glm::max(slope, 0.0F), last);
  };
  const auto raised = [&](glm::vec2 slope) {
    return glm::vec3(slope, std::max(first.z + highest(glm::vec2(first) - slope),
                                     second.z + highest(glm::vec2(second) - slope) - glm::dot(slope, shift)));
  };
  const glm::vec3 middle((size + shift) / 2.0F, 1);
  glm::vec3 best = raised(glm::vec2(first + second) / 2.0F);
  if (best.z - first.z < 1e-5F * first.z) return best;
  for (const glm::vec3& other : {raised(first), raised(second)}) {
    if (glm::dot(other, middle) < glm::dot(best, middle)) best = other;
  }
  return best;
}

/// From bounds for cells to those for squares of four by four.
void widen(Clearance::Bounds& bounds) {
  constexpr float kSide = Clearance::Bounds::kCellSide;
  const glm::ivec2 counts = bounds.counts;
  parallelRanges(counts.y, 8, [&](std::size_t first, std::size_t end) {
    for (glm::vec3* row = &bounds.planes[first * counts.x]; first < end; ++first, row += counts.x) {
      for (const int cells : {1, 2}) {
        const float width = kSide * static_cast<float>(cells);
        for (int x = 0; x + cells < counts.x; ++x)
          row[x] = joined(row[x], row[x + cells], {width, 0}, {width, kSide});
      }
    }
  });
  parallelRanges(counts.x, 32, [&](std::size_t first, std::size_t end) {
    for (const int cells : {1, 2}) {
      const float height = kSide * static_cast<float>(cells);
      for (std::size_t y = 0; static_cast<int>(y) + cells < counts.y; ++y) {
        glm::vec3* row = &bounds.planes[y * counts.x];
        const glm::vec3* above = &bounds.planes[(y + cells) * counts.x];
        for (std::size_t x = first; x < end; ++x)
          row[x] = joined(row[x], above[x], {0, height}, {4 * kSide, height});
      }
    }
  });
}

}  // namespace

HWY_EXPORT(boundCells);
HWY_EXPORT(sagOf);
HWY_EXPORT(findDoubtful);

Clearance::Clearance(const GBuffer& seen, const OcclusionParams& params, std::span<const glm::vec4> all)
    : gbuffer(seen), bias(params.bias), offsets(all) {
  constexpr int kWidestNoise = 8;  // Beyond it, so few pixels share a rotation that the proof costs more.
  if (gbuffer.lens.ortho || params.noiseSize > kWidestNoise || params.kernel != KernelShape::Hemisphere)
    return;
  for (int c = 0; c < 3; ++c) {
    offsetLanes[c].resize(offsets.size() + kMaxLanes, 0);
    for (std::size_t i = 0; i < offsets.size(); ++i) offsetLanes[c][i] = offsets[i][c];
  }
  const ProgressScope tooShortToCount({});
  bounds.counts = (gbuffer.lens.size + Bounds::kCellSide - 1) / Bounds::kCellSide;
  bounds.planes.resize(static_cast<std::size_t>(bounds.counts.x) * bounds.counts.y);
  forEachTile(gbuffer.depth.area(), {gbuffer.lens.size.x, Bounds::kCellSide}, [&](const Tile& band) {
    const std::size_t row = band.first.y / Bounds::kCellSide;
    HWY_DYNAMIC_DISPATCH(boundCells)(gbuffer.depth, band, &bounds.planes[row * bounds.counts.x]);
  });
  widen(bounds);
}

std::optional<Clearance::Flat> Clearance::flatOf(const Tile& tile) const {
  constexpr float kMostSag = 1e-5F;  // As a share of the inverse depth. Rounding makes a tenth of that.
  const float depth = gbuffer.depth.at(tile.first);
  if (bounds.planes.empty() || depth >= kBackgroundDepth) return std::nullopt;
  // The corners too may be off the plane.
  Flat flat = {{}, 2 * HWY_DYNAMIC_DISPATCH(sagOf)(gbuffer, tile)};
  for (int i = 0; i < 4; ++i) {
    const glm::ivec2 pixel(i % 2 == 0 ? tile.first.x : tile.end.x - 1, i < 2 ? tile.first.y : tile.end.y - 1);
    flat.corners[i] = glm::vec3(glm::vec2(pixel) + 0.5F - gbuffer.lens.centre(), 1) * gbuffer.depth.at(pixel);
    if (!(flat.sag * flat.corners[i].z < 2 * kMostSag)) return std::nullopt;
  }
  return flat;
}

void Clearance::keepDoubtful(const Flat& flat, const glm::mat3& axes,
                             std::vector<glm::vec4>& doubtful) const {
  doubtful.clear();
  HWY_DYNAMIC_DISPATCH(findDoubtful)(*this, flat, axes, doubtful);
}

}  // namespace ssao
#endif
