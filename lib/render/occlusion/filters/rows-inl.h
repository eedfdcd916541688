// The sliding window of decoded rows that the CPU filters work in, and the geometric weight of a bilateral
// tap. The include guard toggles for each Highway target.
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
/// The number of extra columns on each side of a tile, for the taps that fall outside it.
inline constexpr int kApron = kMaxLanes;
static_assert(kApron >= kMaxNoiseSize - 1);

/// One value for each column of a tile and its aprons. A second apron on the right leaves room for a SIMD
/// vector that starts in the first.
using RowChannel = std::array<float, kFilterTileWidth + 3 * kApron>;

/// One row of a tile, decoded once for all the taps that read it. The tile starts at column kApron.
struct alignas(64) FilterRow {
  RowChannel x, y, depth;  ///< The view-space position, with the depth in place of -z.
  RowChannel normalX, normalY, normalZ;
  RowChannel raw;           ///< The unfiltered visibility.
  RowChannel firstPass;     ///< The result of the filter's first pass.
  RowChannel countOrNoise;  ///< The box blur's pixel count, or the denoiser's noise estimate.
};

/// A ring buffer of the most recent rows, indexed by their y in the frame.
class RowRing {
 public:
  explicit RowRing(int count) : rows_(count) {}

  /// Returns the slot for row `y`, which may be as low as minus the number of rows.
  FilterRow& at(int y) { return rows_[(y + rows_.size()) % rows_.size()]; }

 private:
  Buffer<FilterRow> rows_;
};

/// Returns true only if `raw` is 1 throughout the tile and within `radius` of it. No filter changes such a
/// tile.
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

/// Decodes row `y` of a tile and its aprons into `row`. Pixels outside the G-buffer become background.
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

/// One SIMD vector of pixels in a row, starting at `column`.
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

/// Returns which of the tap's pixels show geometry, and not the background.
HWY_INLINE hn::Mask<FloatTag> isCovered(const FilterTap& tap) {
  return loadTap(tap, &FilterRow::depth) < splat(kBackgroundDepth);
}

HWY_INLINE hn::Vec<IntTag> floatBits(SimdFloat values) {
  return hn::BitCast(kInts, values);
}

HWY_INLINE bool isAllZero(hn::Vec<IntTag> bits) {
  return hn::AllTrue(kInts, bits == hn::Zero(kInts));
}

/// The geometry of the pixels that are being filtered, with which each tap is compared.
struct FilterCentre {
  SimdVec3 position;
  SimdVec3 normal;
  SimdFloat inverseTolerance;  ///< The reciprocal of the plane tolerance in model units.
};

/// Loads the geometry of the centre tap. `tolerance` is in pixel widths, as from bilateralPlaneTolerance().
HWY_INLINE FilterCentre loadFilterCentre(const FilterTap& tap, const Lens& lens, float tolerance) {
  const SimdFloat depth = loadTap(tap, &FilterRow::depth);
  const SimdFloat inverseTolerance = splat(lens.focalLength / tolerance);
  return {{loadTap(tap, &FilterRow::x), loadTap(tap, &FilterRow::y), depth},
          {loadTap(tap, &FilterRow::normalX), loadTap(tap, &FilterRow::normalY),
           loadTap(tap, &FilterRow::normalZ)},
          lens.ortho ? inverseTolerance : inverseTolerance / depth};
}

/// Returns a tap's geometric weight, from 0 to 1. It fades out from one to two tolerances off the centre's
/// tangent plane, and from 26 to 46 degrees between the normals. It is 0 for the background.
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
