// Draws small triangles. Each covers too few samples to fill a SIMD vector, so the lanes hold different
// triangles while coverage is tested, and different fragments while depths are computed. A fragment is a
// sample that a triangle covers. The results are exactly those of draw.cpp.

#include <cstring>

#include "render/raster/band.h"
#include "render/raster/bins.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/draw_small.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/raster/triangle_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

/// Draws triangles that all face the same way, in batches that stay in the first-level cache.
class SmallTriangleRasteriser {
 public:
  static constexpr std::size_t kBatchSize = 128;

  SmallTriangleRasteriser(const RasterScene& scene, bool isBack, Band& band)
      : scene_(scene), band_(band), gridOrigin_(scene.projection.gridPositionOf({0, 0})), isBack_(isBack) {}

  void drawBatch(std::span<const std::uint32_t> triangles) {
    fetchVertices(triangles);
    std::size_t count = triangles.size();
    // Back faces are drawn last, and most of them are hidden by then.
    if (isBack_) count = removeHidden(count);
    for (std::size_t first = 0; first < count; first += laneCount()) findFragments(first, count);
    drawFragments();
  }

 private:
  static constexpr std::size_t kFragmentsPerFlush = 256;
  /// One row of each lane's triangle can be added to a list that is almost due for a flush.
  static constexpr std::size_t kMaxFragments = kFragmentsPerFlush + kMaxLanes * (kSmallTriangleSize + 1);

  // A fragment is packed into 32 bits. From the lowest bit, these hold its triangle's slot in the batch, its
  // row in the band, and its column.
  static constexpr int kRowShift = 7;
  static constexpr int kColumnShift = 11;
  static_assert(kBatchSize == 1 << kRowShift && RasterScene::kMaxBandRows <= 1 << (kColumnShift - kRowShift));

  struct Slot {
    Projection::Vertices vertices;
    std::uint32_t triangle;
  };

  /// The values of the fragments, ready for the depth test.
  struct FragmentValues {
    template <typename T>
    using Array = std::array<T, kMaxFragments>;
    HWY_ALIGN Array<std::int32_t> indices;  ///< In the band's planes.
    HWY_ALIGN Array<float> depths;
    HWY_ALIGN Array<float> barycentric1;
    HWY_ALIGN Array<float> barycentric2;
  };

  /// Fills the slots of the batch.
  HWY_NOINLINE void fetchVertices(std::span<const std::uint32_t> triangles) {
    for (std::size_t i = 0; i < triangles.size();) {
      const MeshInstance& instance = scene_.model.instanceOf(triangles[i]);
      const Projection::Vertex* vertices = scene_.projection.storedVertices(instance);
      const std::uint32_t* indices = instance.mesh->indices.data();
      const std::uint32_t first = instance.firstTriangle;
      const std::size_t count = instance.mesh->triangleCount();
      const auto isInInstance = [&](std::size_t slot) {
        return slot < triangles.size() && triangles[slot] - first < count;
      };
      if (vertices == nullptr) {
        for (; isInInstance(i); ++i)
          slots_[i] = {scene_.projection.projectCorners(instance, triangles[i] - first), triangles[i]};
        continue;
      }
      // Both the indices and the vertices are likely to miss the cache. In two loops, the misses overlap.
      std::array<std::array<std::uint32_t, 3>, kBatchSize> corners;
      std::size_t end = i;
      for (; isInInstance(end); ++end)
        hwy::CopyBytes<12>(indices + std::size_t{3} * (triangles[end] - first), &corners[end]);
      for (; i < end; ++i) {
        // Each copy spills into the next field, which is written after it.
        for (int c = 0; c < 3; ++c) hwy::CopyBytes<16>(&vertices[corners[i][c]], &slots_[i].vertices[c]);
        slots_[i].triangle = triangles[i];
      }
    }
  }

  /// Loads the triangles from the slot `first` on. Lanes beyond the batch's end hold stale values.
  [[nodiscard]] HWY_INLINE TriangleLanes loadSlots(std::size_t first) const {
    return TriangleLanes::load([&](int lane, int corner) { return &slots_[first + lane].vertices[corner]; });
  }

  /// Removes each triangle whose bounds already show something in front of its nearest corner at every
  /// sample, and returns how many remain.
  HWY_NOINLINE std::size_t removeHidden(std::size_t count) {
    std::array<std::uint32_t, kBatchSize> keptSlots;
    std::size_t kept = 0;
    for (std::size_t first = 0; first < count; first += laneCount()) {
      const TriangleLanes lanes = loadSlots(first);
      const TileLanes bounds = lanes.computeBounds(band_.tile, gridOrigin_);
      const auto indexOf = [&](SimdInt y) HWY_ATTR {
        return (y - splatInt(band_.tile.first.y)) * splatInt(band_.stride) + bounds.first.x;
      };
      const auto bottoms = storeIntLanes(indexOf(bounds.first.y));
      const auto tops = storeIntLanes(indexOf(bounds.end.y - splatInt(1)));
      const auto widths = storeIntLanes(bounds.end.x - bounds.first.x);
      const auto nearest = storeLanes(hn::Min(lanes.depths[0], hn::Min(lanes.depths[1], lanes.depths[2])));
      for (std::size_t lane = 0; lane < std::min<std::size_t>(laneCount(), count - first); ++lane) {
        keptSlots[kept] = first + lane;
        kept += mayShow(bottoms[lane], tops[lane], widths[lane], nearest[lane]) ? 1 : 0;
      }
    }
    for (std::size_t i = 0; i < kept; ++i) slots_[i] = slots_[keptSlots[i]];
    return kept;
  }

  /// Returns whether `depth` could pass the depth test anywhere in a rectangle. `bottom` and `top` are the
  /// indices of its two left corners.
  [[nodiscard]] HWY_INLINE bool mayShow(int bottom, int top, int width, float depth) const {
    std::uint64_t columns = 0;
    int x = 0;
    do {
      const auto rowAt = [&](int index) HWY_ATTR {
        return hn::LoadU(kFloats, band_.testDepths + std::min(index, top) + x);
      };
      SimdFloat farthest = rowAt(top);
      int index = bottom;
      // Taking several rows at a time makes the loop's branch predictable.
      do {
        for (int i = 0; i < 3; ++i, index += band_.stride) farthest = hn::Max(farthest, rowAt(index));
      } while (index < top);
      columns |= laneBits(farthest >= splat(depth)) << x;
    } while ((x += laneCount()) < width);
    return (columns & ((std::uint64_t{1} << width) - 1)) != 0;
  }

  /// Lists the fragments of one SIMD vector of triangles, from the slot `first` on, and draws the list
  /// whenever it is full. All lanes walk over their bounds together.
  HWY_INLINE void findFragments(std::size_t first, std::size_t count) {
    const TriangleLanes lanes = loadSlots(first);
    const TileLanes bounds = lanes.computeBounds(band_.tile, gridOrigin_);
    const IntMask isUsed = hn::FirstN(kInts, count - first);
    const SimdInt widths = hn::IfThenElseZero(isUsed, bounds.end.x - bounds.first.x);
    const SimdInt heights = hn::IfThenElseZero(isUsed, bounds.end.y - bounds.first.y);

    // Set up edge functions that are negative outside the triangle, and their steps from sample to sample.
    std::array<SimdInt, 3> atRow = lanes.edgeValuesAt(gridPositionsOf(bounds.first, gridOrigin_));
    std::array<SimdInt, 3> stepX = atRow;  // On arm64, GCC cannot default-construct these.
    std::array<SimdInt, 3> stepY = atRow;
    for (int i = 0; i < 3; ++i) {
      const SimdInt dx = inwards(lanes.y[(i + 1) % 3] - lanes.y[(i + 2) % 3]);
      const SimdInt dy = inwards(lanes.x[(i + 2) % 3] - lanes.x[(i + 1) % 3]);
      // The fill rule: a sample exactly on an edge counts as lying just to its right, or just above a
      // horizontal edge.
      const IntMask ownsEdge = hn::IfThenElse(dx == splatInt(0), dy, dx) > splatInt(0);
      atRow[i] = inwards(atRow[i]) - hn::IfThenZeroElse(ownsEdge, splatInt(1));
      stepX[i] = hn::ShiftLeft<kSubpixelBits>(dx);
      stepY[i] = hn::ShiftLeft<kSubpixelBits>(dy);
    }

    SimdInt rowFragments = hn::Iota(kInts, 0) + splatInt(static_cast<int>(first)) +
                           hn::ShiftLeft<kRowShift>(bounds.first.y - splatInt(band_.tile.first.y)) +
                           hn::ShiftLeft<kColumnShift>(bounds.first.x);
    const int maxWidth = hn::GetLane(hn::MaxOfLanes(kInts, widths));
    const int maxHeight = hn::GetLane(hn::MaxOfLanes(kInts, heights));
    for (int row = 0; row < maxHeight; ++row) {
      // The bounds are clipped to the band, so they act as a fourth edge.
      SimdInt columnsLeft = hn::IfThenElseZero(splatInt(row) < heights, widths) - splatInt(1);
      std::array<SimdInt, 3> values = atRow;
      SimdInt fragments = rowFragments;
      std::uint32_t* out = &fragments_[fragmentCount_];
      for (int column = 0; column < maxWidth; ++column) {
        out +=
            storeSelected(fragments, (values[0] | values[1] | values[2] | columnsLeft) > splatInt(-1), out);
        for (int i = 0; i < 3; ++i) values[i] = values[i] + stepX[i];
        columnsLeft = columnsLeft - splatInt(1);
        fragments = fragments + splatInt(1 << kColumnShift);
      }
      for (int i = 0; i < 3; ++i) atRow[i] = atRow[i] + stepY[i];
      rowFragments = rowFragments + splatInt(1 << kRowShift);
      fragmentCount_ = out - fragments_.data();
      if (HWY_UNLIKELY(fragmentCount_ >= kFragmentsPerFlush)) drawFragments();
    }
  }

  /// Flips a value of an edge function so that the function grows towards the inside.
  [[nodiscard]] HWY_INLINE SimdInt inwards(SimdInt value) const { return isBack_ ? hn::Neg(value) : value; }

  /// Draws the fragments that have been found, and forgets them.
  HWY_NOINLINE void drawFragments() {
    hn::StoreU(hn::Zero(kUints), kUints, &fragments_[fragmentCount_]);  // Pads the last vector.
    for (std::size_t first = 0; first < fragmentCount_; first += laneCount()) interpolate(first);
    testDepths();
    fragmentCount_ = 0;
  }

  /// Computes one SIMD vector of `values_`, from the index `first` on.
  HWY_INLINE void interpolate(std::size_t first) {
    const std::uint32_t* fragments = &fragments_[first];
    const TriangleLanes lanes = TriangleLanes::load(
        [&](int lane, int corner) { return &slots_[fragments[lane] % kBatchSize].vertices[corner]; });
    const SimdUint packed = hn::LoadU(kUints, fragments);
    const SimdInt x = hn::BitCast(kInts, hn::ShiftRight<kColumnShift>(packed));
    const SimdInt row =
        hn::ShiftRight<kRowShift>(hn::BitCast(kInts, packed) & splatInt((1 << kColumnShift) - 1));
    hn::Store(row * splatInt(band_.stride) + x, kInts, &values_.indices[first]);
    const auto edgeValues =
        lanes.edgeValuesAt(gridPositionsOf({x, row + splatInt(band_.tile.first.y)}, gridOrigin_));

    // The rest uses doubles, of which a vector holds half as many.
    constexpr hn::CappedTag<double, kMaxLanes / 2> kWide;
    constexpr hn::Rebind<float, decltype(kWide)> kNarrow;
    const std::array weightLanes = {storeIntLanes(hn::Abs(edgeValues[0])),
                                    storeIntLanes(hn::Abs(edgeValues[1])),
                                    storeIntLanes(hn::Abs(edgeValues[2]))};
    const std::array depthLanes = {storeLanes(lanes.depths[0]), storeLanes(lanes.depths[1]),
                                   storeLanes(lanes.depths[2])};
    const Camera& camera = scene_.params.camera;
    const auto one = hn::Set(kWide, 1);
    for (std::size_t lane = 0; lane < hn::Lanes(kFloats); lane += hn::Lanes(kWide)) {
      std::array depths = {one, one, one};
      std::array weights = {one, one, one};
      for (int i = 0; i < 3; ++i) {
        depths[i] = hn::PromoteTo(kWide, hn::Load(kNarrow, &depthLanes[i][lane]));
        weights[i] = hn::PromoteTo(
            kWide, hn::Load(hn::Rebind<std::int32_t, decltype(kWide)>(), &weightLanes[i][lane]));
        if (!camera.lens.ortho) weights[i] = weights[i] * (one / depths[i]);
      }
      const auto inverseSum = one / (weights[0] + weights[1] + weights[2]);
      const auto b1 = weights[1] * inverseSum;
      const auto b2 = weights[2] * inverseSum;
      const auto depth = depths[0] + b1 * (depths[1] - depths[0]) + b2 * (depths[2] - depths[0]);
      // A fragment before the near plane gets a depth that fails the test.
      const auto clipped = hn::IfThenElse(depth >= hn::Set(kWide, camera.nearPlane), depth,
                                          hn::Set(kWide, 2 * kBackgroundDepth));
      hn::Store(hn::DemoteTo(kNarrow, clipped), kNarrow, &values_.depths[first + lane]);
      hn::Store(hn::DemoteTo(kNarrow, isBack_ ? hn::Neg(b1) : b1), kNarrow,
                &values_.barycentric1[first + lane]);
      hn::Store(hn::DemoteTo(kNarrow, b2), kNarrow, &values_.barycentric2[first + lane]);
    }
  }

  /// Applies the depth test to the fragments in `values_`. At equal depths, the triangle with the lower index
  /// wins.
  HWY_INLINE void testDepths() {
    const bool needsBarycentrics = scene_.needsBarycentrics();
    for (std::size_t i = 0; i < fragmentCount_; ++i) {
      const int index = values_.indices[i];
      const float depth = values_.depths[i];
      if (depth > band_.testDepths[index]) continue;
      const std::uint32_t triangle = slots_[fragments_[i] % kBatchSize].triangle;
      if (HWY_UNLIKELY(depth >= band_.testDepths[index]) && triangle >= band_.triangles[index]) continue;
      band_.triangles[index] = triangle;
      band_.testDepths[index] = depth;
      band_.depths[index] = depth;
      if (!needsBarycentrics) continue;
      band_.barycentric1[index] = values_.barycentric1[i];
      band_.barycentric2[index] = values_.barycentric2[i];
    }
  }

  FragmentValues values_;
  const RasterScene& scene_;
  Band& band_;
  glm::ivec2 gridOrigin_;
  bool isBack_;
  std::array<Slot, kBatchSize> slots_{};
  std::size_t fragmentCount_ = 0;
  std::array<std::uint32_t, kMaxFragments> fragments_;
};

}  // namespace

void drawSmallInBatches(const RasterScene& scene, std::span<const std::uint32_t> triangles,
                        bool areBackFacing, Band& band) {
  constexpr std::size_t kBatchSize = SmallTriangleRasteriser::kBatchSize;
  SmallTriangleRasteriser rasteriser(scene, areBackFacing, band);
  for (std::size_t first = 0; first < triangles.size(); first += kBatchSize)
    rasteriser.drawBatch(triangles.subspan(first, std::min(kBatchSize, triangles.size() - first)));
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(drawSmallInBatches);

void drawSmallTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles,
                        bool areBackFacing, Band& band) {
  if (!triangles.empty()) HWY_DYNAMIC_DISPATCH(drawSmallInBatches)(scene, triangles, areBackFacing, band);
}

}  // namespace ssao::raster
#endif
