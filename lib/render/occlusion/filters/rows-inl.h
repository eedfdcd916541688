// The sliding window of rows that the CPU filters work in. Highway includes this once for each target.
#if defined(SSAO_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_ROWS_INL_H
#undef SSAO_ROWS_INL_H
#else
#define SSAO_ROWS_INL_H
#endif

#include <array>

#include "core/settings/values.h"
#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

inline constexpr int kFilterTileWidth = 256;
inline constexpr int kApron = kMaxLanes;
static_assert(kApron >= kMaxNoiseSize - 1);

/// The second apron on the right is for a vector that starts in the first.
using RowChannel = std::array<float, kFilterTileWidth + 3 * kApron>;

/// One row of a tile, decoded once for all the taps that read it. The tile starts at column kApron.
struct alignas(64) FilterRow {
  RowChannel x, y, depth;
  RowChannel normalX, normalY, normalZ;
  RowChannel raw;
  RowChannel firstPass;     ///< What a filter's first pass gives,
  RowChannel firstPassAux;  ///< and how much that rests on.
};

/// The last few rows, by their y.
class RowRing {
 public:
  explicit RowRing(int count) : rows_(count) {}

  /// `y` may be a little below 0.
  FilterRow& at(int y) { return rows_[(y + rows_.size()) % rows_.size()]; }

 private:
  Buffer<FilterRow> rows_;
};

/// Whether nothing is occluded in a tile or within `reach` of it. Any filter leaves that as it is.
inline bool isUnoccludedAround(const Image2D<float>& raw, const Tile& tile, int radius) {
  const int first = std::max(tile.first.x - kApron, 0);
  const int end = std::min(tile.end.x + radius, raw.size().x);
  for (int y = std::max(tile.first.y - radius, raw.rows().first);
       y < std::min(tile.end.y + radius, raw.rows().end); ++y) {
    for (int x = first; x < end; x += laneCount()) {
      const auto isOccluded = hn::Load(kFloats, raw.row(y) + x) != splat(1);
      if (!hn::AllFalse(kFloats, hn::And(isOccluded, hn::FirstN(kFloats, end - x)))) return false;
    }
  }
  return true;
}

/// With the apron on either side. Beyond the G-buffer there is background.
inline void decodeFilterRow(FilterRow& row, const GBuffer& gbuffer, const Image2D<float>& raw,
                            const Tile& tile, int y) {
  const Lens& lens = gbuffer.lens;
  const int end = (tile.end.x - tile.first.x + kMaxLanes - 1) / kMaxLanes * kMaxLanes + 2 * kApron;
  for (int column = 0; column < end; column += laneCount()) {
    const int x = tile.first.x - kApron + column;
    const bool inside = x >= 0 && x < lens.size.x && gbuffer.rows().contains(y);
    const SimdFloat depth = inside ? hn::Load(kFloats, gbuffer.depth.row(y) + x) : splat(kBackgroundDepth);
    const SimdFloat pixelWidth = (lens.ortho ? splat(1) : depth) * splat(1 / lens.focalLength);
    const SimdVec3 normal =
        inside ? loadNormals(gbuffer.normal.row(y) + x) : SimdVec3{splat(0), splat(0), splat(1)};
    hn::Store(columnsFromCentre(lens, x) * pixelWidth, kFloats, &row.x[column]);
    hn::Store(rowFromCentre(lens, y) * pixelWidth, kFloats, &row.y[column]);
    hn::Store(depth, kFloats, &row.depth[column]);
    hn::Store(normal.x, kFloats, &row.normalX[column]);
    hn::Store(normal.y, kFloats, &row.normalY[column]);
    hn::Store(normal.z, kFloats, &row.normalZ[column]);
    hn::Store(inside ? hn::Load(kFloats, raw.row(y) + x) : splat(1), kFloats, &row.raw[column]);
  }
}

struct FilterTap {
  const FilterRow* row;
  int column;
};

HWY_INLINE FilterTap shiftTap(const FilterTap& tap, int columns) {
  return {tap.row, tap.column + columns};
}

HWY_INLINE SimdFloat loadTap(const FilterTap& tap, RowChannel FilterRow::*channel) {
  return hn::LoadU(kFloats, (tap.row->*channel).data() + tap.column);
}

HWY_INLINE hn::Mask<FloatTag> isCovered(const FilterTap& tap) {
  return loadTap(tap, &FilterRow::depth) < splat(kBackgroundDepth);
}

HWY_INLINE hn::Vec<IntTag> floatBits(SimdFloat values) {
  return hn::BitCast(kInts, values);
}

HWY_INLINE bool isAllZero(hn::Vec<IntTag> bits) {
  return hn::AllTrue(kInts, bits == hn::Zero(kInts));
}

/// The pixels that are being filtered.
struct FilterCentre {
  SimdVec3 position;
  SimdVec3 normal;
  SimdFloat inverseTolerance;
};

/// `tolerance` is in pixel widths, as planeTolerance() gives it.
HWY_INLINE FilterCentre loadFilterCentre(const FilterTap& tap, const Lens& lens, float tolerance) {
  const SimdFloat depth = loadTap(tap, &FilterRow::depth);
  const SimdFloat inverseTolerance = splat(lens.focalLength / tolerance);
  return {{loadTap(tap, &FilterRow::x), loadTap(tap, &FilterRow::y), depth},
          {loadTap(tap, &FilterRow::normalX), loadTap(tap, &FilterRow::normalY),
           loadTap(tap, &FilterRow::normalZ)},
          lens.ortho ? inverseTolerance : inverseTolerance / depth};
}

/// How surely a tap lies on the centre's surface, from 0 to 1.
HWY_INLINE SimdFloat surfaceSimilarity(const FilterCentre& centre, const FilterTap& tap) {
  const SimdVec3 toTap = {loadTap(tap, &FilterRow::x) - centre.position.x,
                          loadTap(tap, &FilterRow::y) - centre.position.y,
                          centre.position.z - loadTap(tap, &FilterRow::depth)};
  const SimdVec3 normal = {loadTap(tap, &FilterRow::normalX), loadTap(tap, &FilterRow::normalY),
                           loadTap(tap, &FilterRow::normalZ)};
  const SimdFloat planeWeight =
      saturate(hn::NegMulAdd(hn::Abs(dot(toTap, centre.normal)), centre.inverseTolerance, splat(2)));
  const SimdFloat normalWeight = saturate(hn::MulSub(dot(normal, centre.normal), splat(5), splat(3.5F)));
  return hn::IfThenElseZero(isCovered(tap), planeWeight * normalWeight);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
