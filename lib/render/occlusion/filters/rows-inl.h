// The sliding window of rows that the CPU filters work in. Highway includes this once for each target.
#if defined(SSAO_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_ROWS_INL_H
#undef SSAO_ROWS_INL_H
#else
#define SSAO_ROWS_INL_H
#endif

#include <array>

#include "core/settings/values.h"
#include "render/frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

inline constexpr int kTileWidth = 256;
inline constexpr int kApron = kMaxLanes;
static_assert(kApron >= kMaxNoiseSize - 1);

/// The second apron on the right is for a vector that starts in the first.
using Line = std::array<float, kTileWidth + 3 * kApron>;

/// One row of a tile, decoded once for all the taps that read it. The tile starts at column kApron.
struct alignas(64) Row {
  Line x, y, depth;
  Line normalX, normalY, normalZ;
  Line raw;
  Line partial;  ///< What a filter's first pass gives,
  Line support;  ///< and how much that rests on.
};

/// The last few rows, by their y.
class RowRing {
 public:
  explicit RowRing(int count) : rows_(count) {}

  /// `y` may be a little below 0.
  Row& at(int y) { return rows_[(y + rows_.size()) % rows_.size()]; }

 private:
  Buffer<Row> rows_;
};

/// Whether nothing is occluded in a tile or within `reach` of it. Any filter leaves that as it is.
inline bool isAllOpen(const Plane<float>& raw, const Tile& tile, int reach) {
  const int first = std::max(tile.first.x - kApron, 0);
  const int end = std::min(tile.end.x + reach, raw.size().x);
  for (int y = std::max(tile.first.y - reach, raw.rows().first);
       y < std::min(tile.end.y + reach, raw.rows().end); ++y) {
    for (int x = first; x < end; x += laneCount()) {
      const auto isShaded = hn::Load(kFloats, raw.row(y) + x) != all(1);
      if (!hn::AllFalse(kFloats, hn::And(isShaded, hn::FirstN(kFloats, end - x)))) return false;
    }
  }
  return true;
}

/// With the apron on either side. Beyond the G-buffer there is background.
inline void fillRow(Row& row, const GBuffer& gbuffer, const Plane<float>& raw, const Tile& tile, int y) {
  const Lens& lens = gbuffer.lens;
  const int end = (tile.end.x - tile.first.x + kMaxLanes - 1) / kMaxLanes * kMaxLanes + 2 * kApron;
  for (int column = 0; column < end; column += laneCount()) {
    const int x = tile.first.x - kApron + column;
    const bool inside = x >= 0 && x < lens.size.x && gbuffer.rows().contains(y);
    const Floats depth = inside ? hn::Load(kFloats, gbuffer.depth.row(y) + x) : all(kBackgroundDepth);
    const Floats pixelWidth = (lens.ortho ? all(1) : depth) * all(1 / lens.focal);
    const Vectors normal = inside ? loadNormals(gbuffer.normal.row(y) + x) : Vectors{all(0), all(0), all(1)};
    hn::Store(columnsFromCentre(lens, x) * pixelWidth, kFloats, &row.x[column]);
    hn::Store(rowFromCentre(lens, y) * pixelWidth, kFloats, &row.y[column]);
    hn::Store(depth, kFloats, &row.depth[column]);
    hn::Store(normal.x, kFloats, &row.normalX[column]);
    hn::Store(normal.y, kFloats, &row.normalY[column]);
    hn::Store(normal.z, kFloats, &row.normalZ[column]);
    hn::Store(inside ? hn::Load(kFloats, raw.row(y) + x) : all(1), kFloats, &row.raw[column]);
  }
}

struct Tap {
  const Row* row;
  int column;
};

HWY_INLINE Tap at(const Tap& tap, int columns) {
  return {tap.row, tap.column + columns};
}

HWY_INLINE Floats load(const Tap& tap, Line Row::*line) {
  return hn::LoadU(kFloats, (tap.row->*line).data() + tap.column);
}

HWY_INLINE hn::Mask<FloatTag> isCovered(const Tap& tap) {
  return load(tap, &Row::depth) < all(kBackgroundDepth);
}

HWY_INLINE hn::Vec<IntTag> bitsOf(Floats values) {
  return hn::BitCast(kInts, values);
}

HWY_INLINE bool isAllZero(hn::Vec<IntTag> bits) {
  return hn::AllTrue(kInts, bits == hn::Zero(kInts));
}

/// The pixels that are being filtered.
struct Centre {
  Vectors position;
  Vectors normal;
  Floats perTolerance;
};

/// `tolerance` is in pixel widths, as planeTolerance() gives it.
HWY_INLINE Centre centreAt(const Tap& tap, const Lens& lens, float tolerance) {
  const Floats depth = load(tap, &Row::depth);
  const Floats perTolerance = all(lens.focal / tolerance);
  return {{load(tap, &Row::x), load(tap, &Row::y), depth},
          {load(tap, &Row::normalX), load(tap, &Row::normalY), load(tap, &Row::normalZ)},
          lens.ortho ? perTolerance : perTolerance / depth};
}

/// How surely a tap lies on the centre's surface, from 0 to 1.
HWY_INLINE Floats likeness(const Centre& centre, const Tap& tap) {
  const Vectors step = {load(tap, &Row::x) - centre.position.x, load(tap, &Row::y) - centre.position.y,
                        centre.position.z - load(tap, &Row::depth)};
  const Vectors normal = {load(tap, &Row::normalX), load(tap, &Row::normalY), load(tap, &Row::normalZ)};
  const Floats onPlane =
      saturate(hn::NegMulAdd(hn::Abs(dot(step, centre.normal)), centre.perTolerance, all(2)));
  const Floats parallel = saturate(hn::MulSub(dot(normal, centre.normal), all(5), all(3.5F)));
  return hn::IfThenElseZero(isCovered(tap), onPlane * parallel);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
