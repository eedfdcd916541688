// Binning, with one triangle in each SIMD lane. It drops the triangles that clearly cover no sample, and
// sorts the others by band and by kind.

#include "render/raster/bins.h"

#include <numeric>

#include "render/raster/strip_culler.h"
#include "scene/analysis/opacity.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/bins.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/raster/triangle_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

/// What the material and the mesh of a part mean for its small triangles.
struct PartRules {
  bool hasPlainFronts = true;  ///< Whether the front faces need nothing but the plain depth test.
  bool hasPlainBacks = true;
  bool cullsBacks = false;
};

PartRules findPartRules(const RasterScene& scene, const MeshInstance& instance, const MeshPart& part) {
  PartRules rules;
  if (scene.needsMaterials) {
    const GeometryParams& params = scene.params;
    const Material& material = scene.model.partMaterial(instance, part);
    rules.hasPlainFronts = material.isOpaque() && minOpacityInGBuffer(material, params.includesGlass,
                                                                      params.camera.ground.has_value()) <= 1;
    rules.cullsBacks = isCulled(material, params.surface.cull);
  }
  rules.hasPlainBacks =
      rules.hasPlainFronts && instance.mesh->coplanarOrders.empty() && !instance.mesh->hasDoubledFaces();
  return rules;
}

/// Lists an entry for each triangle in each of its bins, and then sorts the entries by bin.
class Binner {
 public:
  Binner(const RasterScene& scene, std::size_t triangleCount)
      : scene_(scene),
        area_(scene.area),
        gridOrigin_(scene.projection.gridPositionOf({0, 0})),
        bins_(triangleCount + kMaxLanes),
        triangles_(bins_.size()) {}

  /// Adds the triangles from `first` to `end` of an instance's mesh.
  void addTriangles(const MeshInstance& instance, std::size_t first, std::size_t end) {
    const Mesh& mesh = *instance.mesh;
    const Projection::Vertex* vertices = verticesOf(instance);
    for (const MeshPart* part = &Mesh::findRun(mesh.parts, first); first < end; ++part) {
      const PartRules rules = findPartRules(scene_, instance, *part);
      const std::size_t partEnd = std::min(end, part->firstTriangle + part->triangleCount);
      for (; first < partEnd; first += laneCount()) {
        const std::size_t count = partEnd - first;
        const std::uint32_t* indices = mesh.vertexIndices(first);
        if (HWY_UNLIKELY(count < static_cast<std::size_t>(laneCount()))) {
          std::fill(std::copy_n(indices, 3 * count, lastIndices_.begin()), lastIndices_.end(), 0);
          indices = lastIndices_.data();
        }
        addLanes(
            TriangleLanes::load([&](int lane, int corner) { return &vertices[indices[3 * lane + corner]]; }),
            instance.firstTriangle + first, hn::FirstN(kInts, std::min<std::size_t>(count, kMaxLanes)),
            rules);
      }
      first = partEnd;
    }
  }

  /// Sorts the entries with a counting sort.
  [[nodiscard]] TriangleBins sort() const {
    TriangleBins sorted = {.starts = std::vector<std::uint32_t>(scene_.bandCount() * kTriangleKinds + 2),
                           .triangles = Buffer<std::uint32_t>(count_)};
    for (std::size_t i = 0; i < count_; ++i) ++sorted.starts[bins_[i] + 2];
    std::partial_sum(sorted.starts.begin(), sorted.starts.end(), sorted.starts.begin());
    for (std::size_t i = 0; i < count_; ++i) sorted.triangles[sorted.starts[bins_[i] + 1]++] = triangles_[i];
    return sorted;
  }

 private:
  const Projection::Vertex* verticesOf(const MeshInstance& instance) {
    if (const Projection::Vertex* stored = scene_.projection.storedVertices(instance)) return stored;
    if (std::exchange(projectedInstance_, &instance) != &instance) {
      const std::size_t count = instance.mesh->positions.size();
      projected_.resize(count + Projection::kSpareVertices);
      scene_.projection.project(instance, 0, count, projected_.data());
    }
    return projected_.data();
  }

  static HWY_INLINE IntMask allLanesIf(bool condition) {
    return splatInt(static_cast<int>(condition)) > splatInt(0);
  }

  /// Adds consecutive triangles, of which only those in the lanes of `isUsed` exist.
  HWY_INLINE void addLanes(const TriangleLanes& lanes, std::uint32_t firstTriangle, IntMask isUsed,
                           const PartRules& rules) {
    const SimdIvec2 low = lanes.low();
    const SimdIvec2 high = lanes.high();
    const IntMask isUnsnapped = low.x == splatInt(Projection::kUnsnapped);
    TileLanes bounds = lanes.computeBounds(area_, gridOrigin_);
    if (const std::uint64_t unsnapped = laneBits(hn::And(isUsed, isUnsnapped)); HWY_UNLIKELY(unsnapped != 0))
      bounds = withClippedBounds(bounds, firstTriangle, unsnapped);
    const SimdIvec2 size = {bounds.end.x - bounds.first.x, bounds.end.y - bounds.first.y};
    IntMask isKept = hn::And(isUsed, hn::Min(size.x, size.y) > splatInt(0));
    if (hn::AllFalse(kInts, isKept)) return;

    const IntMask isSmall = hn::AndNot(
        isUnsnapped, hn::Max(high.x - low.x, high.y - low.y) < splatInt(kSmallTriangleSize * kSubpixelSteps));
    // The facing is exact for a small triangle. For any other, it decides only the order of drawing.
    const auto [a, b, c] = lanes.edgeValuesAt(gridPositionsOf(bounds.first, gridOrigin_));
    const SimdFloat facing = hn::IfThenElse(hn::RebindMask(kFloats, isSmall),
                                            hn::ConvertTo(kFloats, a + b + c), lanes.estimateFacing());
    const IntMask isBack = hn::AndNot(isUnsnapped, hn::RebindMask(kInts, facing < splat(0)));

    // Drop a small triangle if it has no area, is culled, or misses the only sample in its bounds.
    const IntMask missesFirstSample =
        hn::And(hn::Min(a, hn::Min(b, c)) < splatInt(0), hn::Max(a, hn::Max(b, c)) > splatInt(0));
    const IntMask isInvisible = hn::Or(
        hn::Or(hn::RebindMask(kInts, facing == splat(0)), hn::And(isBack, allLanesIf(rules.cullsBacks))),
        hn::And(missesFirstSample, size.x + size.y == splatInt(2)));
    isKept = hn::AndNot(hn::And(isSmall, isInvisible), isKept);

    const auto kindOf = [&](bool isPlain, TriangleKind small, TriangleKind general) HWY_ATTR {
      return hn::IfThenElse(isSmall, splatInt(static_cast<int>(isPlain ? small : general)),
                            splatInt(static_cast<int>(general)));
    };
    const SimdInt kinds = hn::IfThenElse(
        isBack, kindOf(rules.hasPlainBacks, TriangleKind::SmallBack, TriangleKind::GeneralBack),
        kindOf(rules.hasPlainFronts, TriangleKind::SmallFront, TriangleKind::GeneralFront));
    addEntries(hn::Iota(kInts, 0) + splatInt(static_cast<int>(firstTriangle)), kinds, bounds, isKept);
  }

  /// Adds an entry for each band that the bounds of a kept triangle touch.
  HWY_INLINE void addEntries(SimdInt triangles, SimdInt kinds, const TileLanes& bounds, IntMask isKept) {
    const auto bandOf = [&](SimdInt row) HWY_ATTR {
      return hn::ShiftRightSame(row - splatInt(area_.first.y), scene_.bandRowsLog2);
    };
    const SimdInt endBand = bandOf(bounds.end.y - splatInt(1)) + splatInt(1);
    SimdInt band = bandOf(bounds.first.y);
    do {
      if (HWY_UNLIKELY(count_ + 2 * kMaxLanes > bins_.size())) grow();
      // Taking two bands at a time makes the loop's branch predictable for small triangles.
      for (int i = 0; i < 2; ++i) {
        storeSelected(band * splatInt(kTriangleKinds) + kinds, isKept, &bins_[count_]);
        count_ += storeSelected(triangles, isKept, &triangles_[count_]);
        band = band + splatInt(1);
        isKept = hn::And(isKept, band < endBand);
      }
    } while (!hn::AllFalse(kInts, isKept));
  }

  HWY_NOINLINE void grow() {
    bins_.resize(2 * (count_ + kMaxLanes));
    triangles_.resize(bins_.size());
  }

  /// Corrects the bounds in the lanes whose bits are set in `lanes`, which have an unsnapped vertex.
  [[nodiscard]] HWY_INLINE TileLanes withClippedBounds(const TileLanes& bounds, std::uint32_t firstTriangle,
                                                       std::uint64_t lanes) const {
    TileLanes result = bounds;
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const Tile clipped = scene_.projection.clippedBounds(firstTriangle + lane);
      const auto set = [&](SimdIvec2& all, glm::ivec2 value) HWY_ATTR {
        const IntMask isThisLane = hn::Iota(kInts, 0) == splatInt(lane);
        all = {hn::IfThenElse(isThisLane, splatInt(value.x), all.x),
               hn::IfThenElse(isThisLane, splatInt(value.y), all.y)};
      };
      set(result.first, glm::max(clipped.first, area_.first));
      set(result.end, glm::min(clipped.end, area_.end));
    }
    return result;
  }

  const RasterScene& scene_;
  Tile area_;
  glm::ivec2 gridOrigin_;
  std::size_t count_ = 0;            ///< The number of entries.
  Buffer<std::uint32_t> bins_;       ///< The bin of each entry.
  Buffer<std::uint32_t> triangles_;  ///< The triangle of each entry.
  /// The last instance for which the projection stores no vertices. `projected_` holds them.
  const MeshInstance* projectedInstance_ = nullptr;
  Buffer<Projection::Vertex> projected_;
  /// The indices of a part's last triangles, padded to fill all lanes.
  std::array<std::uint32_t, 3 * kMaxLanes> lastIndices_{};
};

}  // namespace

/// Bins a range of the model's triangles, which may span several instances.
TriangleBins binRange(const RasterScene& scene, const StripCuller& culler, std::size_t first,
                      std::size_t end) {
  Binner binner(scene, end - first);
  for (const MeshInstance* instance = &scene.model.instanceOf(first); first < end; ++instance) {
    const std::size_t endInMesh = std::min(end - instance->firstTriangle, instance->mesh->triangleCount());
    for (std::size_t next = first - instance->firstTriangle;
         next < endInMesh && !instance->mesh->isPointCloud();) {
      const std::size_t cluster = next / StripCuller::kClusterSize;
      const std::size_t clusterEnd = std::min(endInMesh, (cluster + 1) * StripCuller::kClusterSize);
      if (culler.mayShow(*instance, cluster)) binner.addTriangles(*instance, next, clusterEnd);
      next = clusterEnd;
    }
    first = instance->firstTriangle + endInMesh;
  }
  return binner.sort();
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(binRange);

std::vector<TriangleBins> binTriangles(const RasterScene& scene) {
  const Model& model = scene.model;
  const std::size_t trianglesPerTask = std::clamp<std::size_t>(model.triangleCount / 32, 4096, 16384);
  std::vector<std::size_t> starts = {0};
  while (starts.back() < model.triangleCount) {
    std::size_t end = std::min(starts.back() + trianglesPerTask, model.triangleCount);
    // An instance whose vertices are not stored stays in one task, which projects them once.
    if (const MeshInstance& last = model.instanceOf(end - 1);
        scene.projection.storedVertices(last) == nullptr)
      end = last.firstTriangle + last.mesh->triangleCount();
    starts.push_back(end);
  }
  const StripCuller culler(model, scene.params);
  std::vector<TriangleBins> bins(starts.size() - 1);
  parallelFor(bins.size(), [&](std::size_t task) {
    bins[task] = HWY_DYNAMIC_DISPATCH(binRange)(scene, culler, starts[task], starts[task + 1]);
  });
  return bins;
}

}  // namespace ssao::raster
#endif
