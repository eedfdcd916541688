// The twin of shaders/ssao.frag.

#include "render/occlusion/ssao/ssao.h"

#include <algorithm>
#include <array>
#include <glm/geometric.hpp>
#include <span>

#include "core/base/four.h"
#include "render/frame/tiles.h"
#include "render/occlusion/ssao/clearance.h"
#include "render/occlusion/ssao/kernel.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/ssao.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

using Rotations = std::array<Plane<float>, 2>;

/// A pixel and its tangent frame, scaled by the radius. The projection is folded in: x and y are in pixels
/// from the centre, still to be divided by the depth, which is z.
struct Frame {
  Vectors origin;
  Vectors tangent;
  Vectors bitangent;
  Vectors normal;
};

/// All but its origin. `r` is the rotation of each pixel, and `n` its normal.
HWY_INLINE Frame axesOf(const Vectors& r, const Vectors& n, const Lens& lens, const OcclusionParams& params) {
  const Floats along = dot(r, n);
  Vectors t = {hn::NegMulAdd(n.x, along, r.x), hn::NegMulAdd(n.y, along, r.y), hn::Neg(n.z * along)};
  // A normal parallel to r lies in the image plane, so the view axis is across it.
  t.z = hn::IfThenElse(dot(t, t) < all(1e-10F), all(1), t.z);
  t = normalised(t);
  const Vectors b = cross(n, t);

  const Floats across = all(params.radius * lens.focal);
  const Floats up = across * all(lens.stretch);
  const Floats away = all(-params.radius);
  return {{all(0), all(0), all(0)},
          {t.x * across, t.y * up, t.z * away},
          {b.x * across, b.y * up, b.z * away},
          {n.x * across, n.y * up, n.z * away}};
}

/// The twin of biasAt() in the shader. The shortcuts prove samples unoccluded at the plain bias, so they hold
/// for this one too.
HWY_INLINE Floats biasOf(const Frame& frame, const Lens& lens, const OcclusionParams& params) {
  if (!params.scalesBiasBySlope) return all(params.bias);
  const Floats pixelWidth = (lens.ortho ? all(1) : hn::Max(frame.origin.z, all(1e-12F))) / all(lens.focal);
  const Floats x = frame.normal.x / all(params.radius * lens.focal);
  const Floats y = frame.normal.y / all(params.radius * lens.focal * lens.stretch);
  Floats facing = frame.normal.z / all(params.radius);
  if (!lens.ortho)
    facing = facing + (x * frame.origin.x + y * frame.origin.y / all(lens.stretch)) /
                          (pixelWidth * all(lens.focal * lens.focal));
  const Floats slope = (hn::Abs(x) + hn::Abs(y) / all(lens.stretch)) / hn::Max(hn::Abs(facing), all(0.01F));
  return hn::Max(all(params.bias), pixelWidth * hn::MulAdd(all(0.6F), slope, all(0.25F)));
}

/// A run of samples on their way through the three steps.
struct Batch {
  static constexpr std::size_t kSamples = 32;
  static constexpr std::size_t kLanes = hn::MaxLanes(kFloats);

  HWY_ALIGN std::array<std::int32_t, kSamples * kLanes> pixels;
  HWY_ALIGN std::array<std::int32_t, kSamples * kLanes> cells;  ///< Of the bounds.
  HWY_ALIGN std::array<float, kSamples * kLanes> limits;  ///< A surface at or before this depth occludes.
  HWY_ALIGN std::array<float, kSamples * kLanes> found;
};

HWY_INLINE void project(std::span<const glm::vec4> offsets, const Frame& f, const GBuffer& gbuffer,
                        Floats bias, const DepthBounds* bounds, Batch& batch) {
  const Lens lens = gbuffer.lens;
  const Floats centreX = all(lens.centre().x - 0.5F);
  const Floats centreY = all(lens.centre().y - 0.5F);
  const Floats lastX = all(static_cast<float>(lens.size.x - 1));
  const Floats lastY = all(static_cast<float>(lens.size.y - 1));
  const auto stride = hn::Set(kInts, gbuffer.depth.stride());
  const auto cellsInRow = hn::Set(kInts, bounds != nullptr ? bounds->counts.x : 0);
  std::size_t place = 0;
  for (const glm::vec4& offset : offsets) {
    const Vectors k = {all(offset.x), all(offset.y), all(offset.z)};
    const Floats x =
        hn::MulAdd(k.x, f.tangent.x, hn::MulAdd(k.y, f.bitangent.x, hn::MulAdd(k.z, f.normal.x, f.origin.x)));
    const Floats y =
        hn::MulAdd(k.x, f.tangent.y, hn::MulAdd(k.y, f.bitangent.y, hn::MulAdd(k.z, f.normal.y, f.origin.y)));
    const Floats z =
        hn::MulAdd(k.x, f.tangent.z, hn::MulAdd(k.y, f.bitangent.z, hn::MulAdd(k.z, f.normal.z, f.origin.z)));
    // A sample behind the eye lands anywhere, and is nearer than whatever is there.
    const Floats scale = lens.ortho ? all(1) : all(1) / hn::Max(z, all(1e-12F));
    const Floats column = hn::Min(hn::Max(hn::MulAdd(x, scale, centreX), all(0)), lastX);
    const Floats row = hn::Min(hn::Max(hn::MulAdd(y, scale, centreY), all(0)), lastY);
    hn::Store(nearestWhole(row) * stride + nearestWhole(column), kInts, &batch.pixels[place]);
    if (bounds != nullptr) {
      static_assert(DepthBounds::kCellSide == 1 << 4);
      hn::Store(hn::ShiftRight<4>(nearestWhole(row)) * cellsInRow + hn::ShiftRight<4>(nearestWhole(column)),
                kInts, &batch.cells[place]);
    }
    hn::Store(z - bias, kFloats, &batch.limits[place]);
    place += laneCount();
  }
}

/// Plain loads: gather instructions are slower on AMD, and on Intel with the Downfall microcode.
HWY_INLINE void lookUp(const float* HWY_RESTRICT depths, const std::int32_t* HWY_RESTRICT indices,
                       std::size_t count, Batch& batch) {
  for (std::size_t first = 0; first < count; first += Batch::kLanes) {
    if constexpr (Batch::kLanes < 4) batch.found[first] = depths[indices[first]];
    for (std::size_t i = first; i + 4 <= first + Batch::kLanes; i += 4)
      storeFour(
          Four{depths[indices[i]], depths[indices[i + 1]], depths[indices[i + 2]], depths[indices[i + 3]]},
          &batch.found[i]);
  }
}

/// Drops the vectors that lie in front of their cells, and gives how many values are left. The cells stay in
/// the cache, which the depths under long samples do not.
HWY_INLINE std::size_t dropClear(const DepthBounds& bounds, std::size_t count, Batch& batch) {
  lookUp(bounds.nearest.data(), batch.cells.data(), count, batch);
  std::size_t kept = 0;
  for (std::size_t place = 0; place < count; place += laneCount()) {
    const Floats limit = hn::Load(kFloats, &batch.limits[place]);
    const auto isInDoubt = hn::Load(kFloats, &batch.found[place]) <= limit;
    // A clear lane reads the first pixel, against a limit that nothing meets.
    hn::Store(hn::IfThenElseZero(hn::RebindMask(kInts, isInDoubt), hn::Load(kInts, &batch.pixels[place])),
              kInts, &batch.pixels[kept]);
    hn::Store(hn::IfThenElse(isInDoubt, limit, all(-1)), kFloats, &batch.limits[kept]);
    kept += hn::AllFalse(kFloats, isInDoubt) ? 0 : laneCount();
  }
  return kept;
}

HWY_INLINE Floats addOccluders(Floats sum, const Batch& batch, std::size_t count, Floats depth,
                               const OcclusionParams& params) {
  const Floats radius = all(params.radius);
  const Floats fullWeightReach = all(params.rangeCheck ? params.radius : 2 * kBackgroundDepth);
  for (std::size_t place = 0; place < count; place += laneCount()) {
    const Floats found = hn::Load(kFloats, &batch.found[place]);
    const auto occluded = found <= hn::Load(kFloats, &batch.limits[place]);
    const Floats gap = hn::Abs(depth - found);
    Floats weight = all(1);
    if (!hn::AllFalse(kFloats, hn::And(occluded, gap > fullWeightReach))) {
      const Floats t = radius / hn::Max(gap, radius);
      weight = t * t * hn::NegMulAdd(all(2), t, all(3));
    }
    sum = sum + hn::IfThenElseZero(occluded, weight);
  }
  return sum;
}

HWY_INLINE Floats sumOccluders(const GBuffer& gbuffer, std::span<const glm::vec4> offsets,
                               const OcclusionParams& params, const Frame& frame, Floats sum,
                               const DepthBounds* bounds = nullptr) {
  const Floats bias = biasOf(frame, gbuffer.lens, params);
  Batch batch;
  while (!offsets.empty()) {
    const std::size_t samples = std::min(offsets.size(), Batch::kSamples);
    project(offsets.first(samples), frame, gbuffer, bias, bounds, batch);
    std::size_t count = samples * laneCount();
    if (bounds != nullptr) count = dropClear(*bounds, count, batch);
    lookUp(gbuffer.depth.row(0), batch.pixels.data(), count, batch);
    sum = addOccluders(sum, batch, count, frame.origin.z, params);
    offsets = offsets.subspan(samples);
  }
  return sum;
}

class TileOccluder {
 public:
  static constexpr int kSide = 2 * DepthBounds::kCellSide;

  /// `clearance` is null if nothing can be proven.
  TileOccluder(const GBuffer& gbuffer, const Clearance* clearance, const Rotations& rotations,
               std::span<const glm::vec4> offsets, const OcclusionParams& params, Plane<float>& result)
      : clearance_(clearance),
        gbuffer_(gbuffer),
        rotations_(rotations),
        offsets_(offsets),
        params_(params),
        result_(result) {
    if (clearance != nullptr && params.noiseSize <= RotationGroups::kWidestNoise)
      sieve_.emplace(FlatSieve{gbuffer.lens, clearance->bounds(), params.bias});
  }

  void run(const Tile& tile) {
    if (clearance_ == nullptr) return takeEach(tile, offsets_);
    // The next tile's results.
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      for (int x = tile.end.x; x < std::min(tile.end.x + kSide, result_.size().x); x += kMaxLanes)
        __builtin_prefetch(result_.row(y) + x, 1, 2);
    }
    if (const auto flat = flatTileOf(gbuffer_, clearance_->bounds(), tile)) return takeDoubtful(tile, flat);
    // A smaller part of a curved surface fits a thinner slab.
    for (glm::ivec2 first = tile.first; first.y < tile.end.y; first.y += DepthBounds::kCellSide) {
      for (first.x = tile.first.x; first.x < tile.end.x; first.x += DepthBounds::kCellSide) {
        const Tile cell = {first, glm::min(first + DepthBounds::kCellSide, tile.end)};
        takeDoubtful(cell, flatTileOf(gbuffer_, clearance_->bounds(), cell));
      }
    }
  }

 private:
  static constexpr int kMostPixels = kSide * kSide;

  void takeDoubtful(const Tile& tile, const std::optional<FlatTile>& flat) {
    clearance_->keepDoubtful(tile, flat, doubtful_);
    return flat && sieve_ && !doubtful_.empty() ? takeByRotation(tile, *flat) : takeEach(tile, doubtful_);
  }

  /// How many of the longest offsets reach so far that they are first tried against the cells.
  [[nodiscard]] std::size_t countFar(const Tile& tile, std::span<const glm::vec4> offsets) const {
    constexpr float kFarPixels = 40;  // Tuned on the room of the benchmark, where 10 to 100 do about as well.
    if (clearance_ == nullptr) return 0;
    const DepthBounds& bounds = clearance_->bounds();
    const glm::ivec2 cell = tile.first / DepthBounds::kCellSide;
    const float least = kFarPixels *
                        gbuffer_.lens.pixelWidthAt(bounds.nearest[cell.y * bounds.counts.x + cell.x]) /
                        params_.radius;
    return std::ranges::partition_point(
               offsets, [&](const glm::vec4& offset) { return glm::length(offset) > least; }) -
           offsets.begin();
  }

  void takeEach(const Tile& tile, std::span<const glm::vec4> offsets) const {
    const std::size_t far = countFar(tile, offsets);
    const Lens& lens = gbuffer_.lens;
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
        const Floats stored = hn::Load(kFloats, gbuffer_.depth.row(y) + x);
        const auto covered = stored < all(kBackgroundDepth);
        Floats sum = all(0);
        if (!offsets.empty() && !hn::AllFalse(kFloats, covered)) {
          // At depth 0, background lanes never take the range check's slow branch.
          const Floats depth = hn::IfThenElseZero(covered, stored);
          const Floats w = lens.ortho ? all(1) : depth;
          Frame frame = axesOf(rotationsAt(x, y), loadNormals(gbuffer_.normal.row(y) + x), lens, params_);
          frame.origin = {columnsFromCentre(lens, x) * w, rowFromCentre(lens, y) * all(lens.stretch) * w,
                          depth};
          if (far > 0)
            sum = sumOccluders(gbuffer_, offsets.first(far), params_, frame, all(0), &clearance_->bounds());
          sum =
              hn::IfThenElseZero(covered, sumOccluders(gbuffer_, offsets.subspan(far), params_, frame, sum));
        }
        hn::Store(opennessOf(sum), kFloats, result_.row(y) + x);
      }
    }
  }

  /// The groups go by the pixels in the tile's first corner, row by row.
  void findAxes(const Tile& tile) {
    const int side = params_.noiseSize;
    groups_.count = side * side;
    HWY_ALIGN std::array<std::array<float, RotationGroups::kMost>, 2> turns{};
    for (int y = 0, i = 0; y < side; ++y, i += side) {
      for (int c = 0; c < 2; ++c)
        std::copy_n(&rotations_[c].at((tile.first + glm::ivec2(0, y)) % side), side, &turns[c][i]);
    }
    const Vectors normal = unpackNormals(hn::Set(kWords, gbuffer_.normal.at(tile.first)));
    for (int i = 0; i < groups_.count; i += laneCount()) {
      const Frame frame = axesOf({hn::Load(kFloats, &turns[0][i]), hn::Load(kFloats, &turns[1][i]), all(0)},
                                 normal, gbuffer_.lens, params_);
      auto* next = groups_.axes.data();
      for (const Vectors* axis : {&frame.tangent, &frame.bitangent, &frame.normal}) {
        for (const Floats* part : {&axis->x, &axis->y, &axis->z})
          hn::Store(*part, kFloats, (next++)->data() + i);
      }
    }
  }

  void takeByRotation(const Tile& tile, const FlatTile& flat) {
    findAxes(tile);
    sieve_->sort(flat, doubtful_, groups_);
    const int side = params_.noiseSize;
    fillOpen(tile, result_);
    for (int y = 0, group = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x, ++group) {
        if (!groups_.doubtful[group].empty()) takeTogether({tile.first + glm::ivec2(x, y), tile.end}, group);
      }
    }
  }

  [[nodiscard]] HWY_INLINE Vectors rotationsAt(int x, int y) const {
    const glm::ivec2 place = glm::ivec2(x, y) % params_.noiseSize;
    return {hn::LoadU(kFloats, &rotations_[0].at(place)), hn::LoadU(kFloats, &rotations_[1].at(place)),
            all(0)};
  }

  [[nodiscard]] HWY_INLINE Floats opennessOf(Floats sum) const {
    return all(1) - sum / all(static_cast<float>(params_.samples));
  }

  /// The first pixel of `area`, and the others there that have its rotation.
  void takeTogether(const Tile& area, int group) const {
    const Lens& lens = gbuffer_.lens;
    const int step = params_.noiseSize;
    HWY_ALIGN std::array<float, kMostPixels> columns;
    HWY_ALIGN std::array<float, kMostPixels> rows;
    HWY_ALIGN std::array<float, kMostPixels> values;  // Depths, and then results.
    int count = 0;
    for (int y = area.first.y; y < area.end.y; y += step) {
      const float row = hn::GetLane(rowFromCentre(lens, y)) * lens.stretch;
      const float* depths = gbuffer_.depth.row(y);
      for (int x = area.first.x; x < area.end.x; x += step, ++count) {
        columns[count] = static_cast<float>(x);
        rows[count] = row;
        values[count] = depths[x];
      }
    }
    for (int i = count; i % laneCount() != 0; ++i) columns[i] = rows[i] = values[i] = 0;

    const auto axisFrom = [&](int term) HWY_ATTR {
      return Vectors{all(groups_.axes[term][group]), all(groups_.axes[term + 1][group]),
                     all(groups_.axes[term + 2][group])};
    };
    for (int i = 0; i < count; i += laneCount()) {
      const Floats depth = hn::Load(kFloats, &values[i]);
      const Vectors origin = {(hn::Load(kFloats, &columns[i]) + all(0.5F - lens.centre().x)) * depth,
                              hn::Load(kFloats, &rows[i]) * depth, depth};
      const Floats sum = sumOccluders(gbuffer_, groups_.doubtful[group], params_,
                                      {origin, axisFrom(0), axisFrom(3), axisFrom(6)}, all(0));
      hn::Store(opennessOf(sum), kFloats, &values[i]);
    }
    const float* next = values.data();
    for (int y = area.first.y; y < area.end.y; y += step) {
      float* out = result_.row(y);
      for (int x = area.first.x; x < area.end.x; x += step) out[x] = *next++;
    }
  }

  RotationGroups groups_;
  const Clearance* clearance_;
  std::optional<FlatSieve> sieve_;
  const GBuffer& gbuffer_;
  const Rotations& rotations_;
  std::span<const glm::vec4> offsets_;
  const OcclusionParams& params_;
  Plane<float>& result_;
  std::vector<glm::vec4> doubtful_;
};

}  // namespace

void occludeTiles(const GBuffer& gbuffer, const Clearance* clearance, const Rotations& rotations,
                  std::span<const glm::vec4> offsets, const OcclusionParams& params, Plane<float>& result) {
  constexpr int kSide = TileOccluder::kSide;
  // Neighbouring tiles read the same depths, so a core stays within a square for a while.
  constexpr int kTilesInSquare = 8;
  const auto occlude = [&](const Tile& area) HWY_ATTR {
    TileOccluder occluder(gbuffer, clearance, rotations, offsets, params, result);
    for (glm::ivec2 first = area.first; first.x < area.end.x; first.x += kSide)
      occluder.run({first, glm::min(first + kSide, area.end)});
  };
  forEachTile(result.area(), {kTilesInSquare * kSide, kSide}, occlude, kTilesInSquare);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(occludeTiles);

Plane<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params, Shortcuts shortcuts) {
  Kernel kernel = makeKernel(params);
  std::stable_sort(kernel.offsets.begin(), kernel.offsets.end(),
                   [](const glm::vec4& a, const glm::vec4& b) { return glm::length(a) > glm::length(b); });
  // The x and y of the rotations, with each row continued so that a vector can start at any of them.
  std::array<Plane<float>, 2> rotations;
  const int side = params.noiseSize;
  for (int c = 0; c < 2; ++c) {
    rotations[c] = Plane<float>({side + kMaxLanes, side});
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side + kMaxLanes; ++x)
        rotations[c].at({x, y}) = kernel.rotations[y * side + x % side][c];
    }
  }
  std::optional<Clearance> clearance;
  if (shortcuts == Shortcuts::Taken && !gbuffer.lens.ortho && params.kernel == KernelShape::Hemisphere)
    clearance.emplace(gbuffer, params, kernel.offsets);
  Plane<float> result(gbuffer.lens.size);
  HWY_DYNAMIC_DISPATCH(occludeTiles)
  (gbuffer, clearance ? &*clearance : nullptr, rotations, kernel.offsets, params, result);
  return result;
}

}  // namespace ssao
#endif
