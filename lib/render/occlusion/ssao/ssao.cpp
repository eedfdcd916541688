// The SIMD version of shaders/ssao.frag, with one pixel in each lane. Read the shader first.
//
// sampleOcclusion() is the shader's loop over the kernel. It takes a batch of samples through three steps:
//
//   1. projectSamples()        places each sample in the hemisphere, and projects it to a pixel.
//   2. fetchDepths()           reads the depth buffer at those pixels.
//   3. accumulateOcclusion()   tests each sample against that depth, and applies the range check.
//
// TileSsao runs that loop over a tile of pixels. Most of its code is an optimisation that does not change the
// result: it skips the samples that sample_culling.h and flat_tile.h prove to be unoccluded.

#include "render/occlusion/ssao/ssao.h"

#include <algorithm>
#include <array>
#include <glm/geometric.hpp>
#include <span>

#include "core/base/float4.h"
#include "render/frame/tiles.h"
#include "render/occlusion/ssao/kernel.h"
#include "render/occlusion/ssao/sample_culling.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/ssao.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/frame/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// The x and y components of the noise tile's rotation vectors. Each row repeats past the tile's edge, so
/// that a SIMD load can start at any column.
using RotationTile = std::array<Image2D<float>, 2>;

/// A pixel's position and its tangent frame (TBN), scaled by the radius, with the projection folded in. In
/// each vector, z is the depth, and x and y become pixels from the view axis after the perspective divide.
struct SampleFrame {
  SimdVec3 origin;
  SimdVec3 tangent;
  SimdVec3 bitangent;
  SimdVec3 normal;
};

/// Builds the tangent frame by making `rotation` perpendicular to `normal` (Gram-Schmidt). The caller sets
/// the origin. This is the SIMD version of tangentFrame() in the shader.
HWY_INLINE SampleFrame makeSampleFrame(const SimdVec3& rotation, const SimdVec3& normal, const Lens& lens,
                                       const OcclusionParams& params) {
  const SimdFloat alongNormal = dot(rotation, normal);
  SimdVec3 tangent = {hn::NegMulAdd(normal.x, alongNormal, rotation.x),
                      hn::NegMulAdd(normal.y, alongNormal, rotation.y), hn::Neg(normal.z * alongNormal)};
  // If the normal is parallel to the rotation, it lies in the image plane, so the view axis can be the
  // tangent.
  tangent.z = hn::IfThenElse(dot(tangent, tangent) < splat(1e-10F), splat(1), tangent.z);
  tangent = normalised(tangent);
  const SimdVec3 bitangent = cross(normal, tangent);

  const SimdFloat scaleX = splat(params.radius * lens.focalLength);
  const SimdFloat scaleY = scaleX * splat(lens.focalRatio);
  const SimdFloat scaleZ = splat(-params.radius);
  return {.origin = {splat(0), splat(0), splat(0)},
          .tangent = {tangent.x * scaleX, tangent.y * scaleY, tangent.z * scaleZ},
          .bitangent = {bitangent.x * scaleX, bitangent.y * scaleY, bitangent.z * scaleZ},
          .normal = {normal.x * scaleX, normal.y * scaleY, normal.z * scaleZ}};
}

/// Returns how far in front of a sample a surface must be to occlude it. This is the SIMD version of biasAt()
/// in the shader. The result is never below params.bias, so a sample that was culled for that bias is
/// unoccluded for this one too.
HWY_INLINE SimdFloat computeBias(const SampleFrame& frame, const Lens& lens, const OcclusionParams& params) {
  constexpr float kConstantBias = 0.25F;  // In pixel widths.
  constexpr float kSlopeBias = 0.6F;      // In pixel widths for each unit of slope.
  constexpr float kMinFacing = 0.01F;     // Keeps the slope finite where the surface is seen edge-on.
  if (!params.scalesBiasBySlope) return splat(params.bias);
  const SimdFloat pixelWidth =
      (lens.ortho ? splat(1) : hn::Max(frame.origin.z, splat(1e-12F))) / splat(lens.focalLength);
  // Undo the frame's scaling, to get the unit normal back.
  const SimdFloat normalX = frame.normal.x / splat(params.radius * lens.focalLength);
  const SimdFloat normalY = frame.normal.y / splat(params.radius * lens.focalLength * lens.focalRatio);
  SimdFloat facing = frame.normal.z / splat(params.radius);
  if (!lens.ortho)
    facing = facing + (normalX * frame.origin.x + normalY * frame.origin.y / splat(lens.focalRatio)) /
                          (pixelWidth * splat(lens.focalLength * lens.focalLength));
  const SimdFloat slope = (hn::Abs(normalX) + hn::Abs(normalY) / splat(lens.focalRatio)) /
                          hn::Max(hn::Abs(facing), splat(kMinFacing));
  return hn::Max(splat(params.bias), pixelWidth * hn::MulAdd(splat(kSlopeBias), slope, splat(kConstantBias)));
}

/// The data that passes between the three steps, for up to kSamples kernel offsets. Each array holds one SIMD
/// vector for each offset.
struct SampleBatch {
  static constexpr std::size_t kSamples = 32;
  static constexpr std::size_t kLanes = hn::MaxLanes(kFloats);

  /// The index in the depth buffer of the pixel that each sample projects to.
  HWY_ALIGN std::array<std::int32_t, kSamples * kLanes> pixels;
  /// The index of the DepthBounds cell that contains that pixel.
  HWY_ALIGN std::array<std::int32_t, kSamples * kLanes> cells;
  /// Each sample's depth minus the bias. A surface at this depth or nearer occludes the sample.
  HWY_ALIGN std::array<float, kSamples * kLanes> maxOccluderDepths;
  /// The depths that fetchDepths() has read.
  HWY_ALIGN std::array<float, kSamples * kLanes> storedDepths;
};

/// The frame that samples are projected into.
struct DepthBuffer {
  Lens lens;
  const Image2D<float>& depths;
};

/// Step 1: places a sample at each offset, and projects it to the nearest pixel of the frame. It fills the
/// batch's `pixels` and `maxOccluderDepths`, and also its `cells` if `bounds` is not null.
HWY_INLINE void projectSamples(std::span<const glm::vec4> offsets, const SampleFrame& frame,
                               const DepthBuffer& buffer, SimdFloat bias, const DepthBounds* bounds,
                               SampleBatch& batch) {
  const Lens lens = buffer.lens;
  const SimdFloat centreX = splat(lens.centre().x - 0.5F);
  const SimdFloat centreY = splat(lens.centre().y - 0.5F);
  const SimdFloat lastX = splat(static_cast<float>(lens.size.x - 1));
  const SimdFloat lastY = splat(static_cast<float>(lens.size.y - 1));
  const auto stride = hn::Set(kInts, buffer.depths.stride());
  const auto cellsInRow = hn::Set(kInts, bounds != nullptr ? bounds->cellCounts.x : 0);
  std::size_t index = 0;
  for (const glm::vec4& offset : offsets) {
    // The sample's position is origin + TBN * offset.
    const SimdVec3 k = {splat(offset.x), splat(offset.y), splat(offset.z)};
    const SimdFloat x =
        hn::MulAdd(k.x, frame.tangent.x,
                   hn::MulAdd(k.y, frame.bitangent.x, hn::MulAdd(k.z, frame.normal.x, frame.origin.x)));
    const SimdFloat y =
        hn::MulAdd(k.x, frame.tangent.y,
                   hn::MulAdd(k.y, frame.bitangent.y, hn::MulAdd(k.z, frame.normal.y, frame.origin.y)));
    const SimdFloat z =
        hn::MulAdd(k.x, frame.tangent.z,
                   hn::MulAdd(k.y, frame.bitangent.z, hn::MulAdd(k.z, frame.normal.z, frame.origin.z)));
    // A sample behind the eye lands on an arbitrary pixel, but its negative depth means that nothing there
    // can occlude it.
    const SimdFloat inverseW = lens.ortho ? splat(1) : splat(1) / hn::Max(z, splat(1e-12F));
    const SimdFloat column = hn::Min(hn::Max(hn::MulAdd(x, inverseW, centreX), splat(0)), lastX);
    const SimdFloat row = hn::Min(hn::Max(hn::MulAdd(y, inverseW, centreY), splat(0)), lastY);
    hn::Store(roundToInt(row) * stride + roundToInt(column), kInts, &batch.pixels[index]);
    if (bounds != nullptr) {
      static_assert(DepthBounds::kCellSide == 1 << 4);
      hn::Store(hn::ShiftRight<4>(roundToInt(row)) * cellsInRow + hn::ShiftRight<4>(roundToInt(column)),
                kInts, &batch.cells[index]);
    }
    hn::Store(z - bias, kFloats, &batch.maxOccluderDepths[index]);
    index += laneCount();
  }
}

/// Step 2: looks up `count` of the `indices` in `depths`, and writes the results to the batch's
/// `storedDepths`. It uses scalar loads, because gather instructions are slower on AMD, and on Intel with the
/// Downfall microcode.
HWY_INLINE void fetchDepths(const float* HWY_RESTRICT depths, const std::int32_t* HWY_RESTRICT indices,
                            std::size_t count, SampleBatch& batch) {
  for (std::size_t first = 0; first < count; first += SampleBatch::kLanes) {
    if constexpr (SampleBatch::kLanes < 4) batch.storedDepths[first] = depths[indices[first]];
    for (std::size_t i = first; i + 4 <= first + SampleBatch::kLanes; i += 4)
      storeFloat4(
          Float4{depths[indices[i]], depths[indices[i + 1]], depths[indices[i + 2]], depths[indices[i + 3]]},
          &batch.storedDepths[i]);
  }
}

/// An optional step before step 2: removes from the batch each SIMD vector whose samples are all in front of
/// their cell's nearest depth. It returns the number of values that remain. This helps with long offsets,
/// because the small array of cells stays in the CPU's cache, and the depth buffer does not.
HWY_INLINE std::size_t cullAgainstCells(const DepthBounds& bounds, std::size_t count, SampleBatch& batch) {
  fetchDepths(bounds.minDepth.data(), batch.cells.data(), count, batch);
  std::size_t candidateCount = 0;
  for (std::size_t index = 0; index < count; index += laneCount()) {
    const SimdFloat maxOccluderDepth = hn::Load(kFloats, &batch.maxOccluderDepths[index]);
    const auto isCandidate = hn::Load(kFloats, &batch.storedDepths[index]) <= maxOccluderDepth;
    // A culled lane reads pixel 0, and gets a negative depth so that it cannot be occluded.
    hn::Store(hn::IfThenElseZero(hn::RebindMask(kInts, isCandidate), hn::Load(kInts, &batch.pixels[index])),
              kInts, &batch.pixels[candidateCount]);
    hn::Store(hn::IfThenElse(isCandidate, maxOccluderDepth, splat(-1)), kFloats,
              &batch.maxOccluderDepths[candidateCount]);
    candidateCount += hn::AllFalse(kFloats, isCandidate) ? 0 : laneCount();
  }
  return candidateCount;
}

/// Step 3: tests the batch's samples against the depth buffer, and returns `sum` plus the weights of those
/// that are occluded. `depth` is the depth of the pixels that are being shaded.
HWY_INLINE SimdFloat accumulateOcclusion(SimdFloat sum, const SampleBatch& batch, std::size_t count,
                                         SimdFloat depth, const OcclusionParams& params) {
  const SimdFloat radius = splat(params.radius);
  const SimdFloat fullWeightRange = splat(params.rangeCheck ? params.radius : 2 * kBackgroundDepth);
  for (std::size_t index = 0; index < count; index += laneCount()) {
    const SimdFloat storedDepth = hn::Load(kFloats, &batch.storedDepths[index]);
    // The depth test: a sample is occluded if the stored surface is in front of it by at least the bias.
    const auto isOccluded = storedDepth <= hn::Load(kFloats, &batch.maxOccluderDepths[index]);
    // The range check: weight = smoothstep(0, 1, radius / depthGap). It is usually 1 in every lane.
    const SimdFloat depthGap = hn::Abs(depth - storedDepth);
    SimdFloat weight = splat(1);
    if (!hn::AllFalse(kFloats, hn::And(isOccluded, depthGap > fullWeightRange))) {
      const SimdFloat t = radius / hn::Max(depthGap, radius);
      weight = t * t * hn::NegMulAdd(splat(2), t, splat(3));
    }
    sum = sum + hn::IfThenElseZero(isOccluded, weight);
  }
  return sum;
}

/// Tests a sample at each of `offsets` for one SIMD vector of pixels, and returns `sum` plus the weights of
/// the occluded samples. If `bounds` is not null, the samples are first culled against its cells.
HWY_INLINE SimdFloat sampleOcclusion(const DepthBuffer& buffer, std::span<const glm::vec4> offsets,
                                     const OcclusionParams& params, const SampleFrame& frame, SimdFloat sum,
                                     const DepthBounds* bounds = nullptr) {
  const SimdFloat bias = computeBias(frame, buffer.lens, params);
  SampleBatch batch;
  while (!offsets.empty()) {
    const std::size_t samples = std::min(offsets.size(), SampleBatch::kSamples);
    projectSamples(offsets.first(samples), frame, buffer, bias, bounds, batch);
    std::size_t count = samples * laneCount();
    if (bounds != nullptr) count = cullAgainstCells(*bounds, count, batch);
    fetchDepths(buffer.depths.row(0), batch.pixels.data(), count, batch);
    sum = accumulateOcclusion(sum, batch, count, frame.origin.z, params);
    offsets = offsets.subspan(samples);
  }
  return sum;
}

/// Computes the visibility of one tile after another, and writes it to the result. Each thread has its own.
class TileSsao {
 public:
  static constexpr int kSide = 2 * DepthBounds::kCellSide;

  /// `offsets` must be sorted from the longest to the shortest. If `culler` is null, every sample is tested.
  TileSsao(const GBuffer& gbuffer, const Image2D<float>& frameDepths, const SampleCuller* culler,
           const RotationTile& rotations, std::span<const glm::vec4> offsets, const OcclusionParams& params,
           Image2D<float>& result)
      : culler_(culler),
        gbuffer_(gbuffer),
        depthBuffer_{gbuffer.lens, frameDepths},
        rotations_(rotations),
        offsets_(offsets),
        params_(params),
        result_(result) {
    if (culler != nullptr && params.noiseSize <= RotationGroups::kMaxNoiseSide)
      flatCuller_.emplace(FlatTileCuller{gbuffer.lens, culler->bounds(), params.bias});
  }

  /// Computes one tile, of at most kSide by kSide pixels.
  void run(const Tile& tile) {
    if (culler_ == nullptr) return sampleAllPixels(tile, offsets_);
    // Prefetch the memory for the next tile's results.
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      for (int x = tile.end.x; x < std::min(tile.end.x + kSide, result_.size().x); x += kMaxLanes)
        __builtin_prefetch(result_.row(y) + x, 1, 2);
    }
    if (const auto flat = findFlatTile(gbuffer_, culler_->bounds(), tile))
      return sampleCandidates(tile, flat);
    // Cull a curved tile cell by cell, because a smaller piece of the surface fits in a thinner slab.
    for (glm::ivec2 first = tile.first; first.y < tile.end.y; first.y += DepthBounds::kCellSide) {
      for (first.x = tile.first.x; first.x < tile.end.x; first.x += DepthBounds::kCellSide) {
        const Tile cell = {first, glm::min(first + DepthBounds::kCellSide, tile.end)};
        sampleCandidates(cell, findFlatTile(gbuffer_, culler_->bounds(), cell));
      }
    }
  }

 private:
  static constexpr int kMaxPixels = kSide * kSide;

  /// Culls the kernel for a tile, and tests the samples that remain.
  void sampleCandidates(const Tile& tile, const std::optional<FlatTile>& flat) {
    culler_->findCandidates(tile, flat, candidates_);
    return flat && flatCuller_ && !candidates_.empty() ? sampleByRotation(tile, *flat)
                                                       : sampleAllPixels(tile, candidates_);
  }

  /// Returns how many of the first offsets are so long on the screen that cullAgainstCells() is worthwhile.
  [[nodiscard]] std::size_t countLongOffsets(const Tile& tile, std::span<const glm::vec4> offsets) const {
    // Tuned on the benchmark's room, where any value from 10 to 100 does about as well.
    constexpr float kLongOffsetPixels = 40;
    if (culler_ == nullptr) return 0;
    const DepthBounds& bounds = culler_->bounds();
    const glm::ivec2 cell = tile.first / DepthBounds::kCellSide;
    const float minLength =
        kLongOffsetPixels *
        gbuffer_.lens.pixelWidthAt(bounds.minDepth[cell.y * bounds.cellCounts.x + cell.x]) / params_.radius;
    return std::ranges::partition_point(
               offsets, [&](const glm::vec4& offset) { return glm::length(offset) > minLength; }) -
           offsets.begin();
  }

  /// Tests the same offsets at every pixel of the tile. This is the general case, and matches the shader's
  /// main().
  void sampleAllPixels(const Tile& tile, std::span<const glm::vec4> offsets) const {
    const std::size_t longCount = countLongOffsets(tile, offsets);
    const Lens& lens = gbuffer_.lens;
    for (int y = tile.first.y; y < tile.end.y; ++y) {
      for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
        const SimdFloat storedDepth = hn::Load(kFloats, gbuffer_.depth.row(y) + x);
        const auto covered = storedDepth < splat(kBackgroundDepth);
        SimdFloat sum = splat(0);
        if (!offsets.empty() && !hn::AllFalse(kFloats, covered)) {
          // Background lanes get depth 0, so that they never take the range check's slow branch.
          const SimdFloat depth = hn::IfThenElseZero(covered, storedDepth);
          const SimdFloat w = lens.ortho ? splat(1) : depth;
          SampleFrame frame =
              makeSampleFrame(rotationsAt(x, y), loadNormals(gbuffer_.normal.row(y) + x), lens, params_);
          frame.origin = {columnsFromCentre(lens, x) * w, rowFromCentre(lens, y) * splat(lens.focalRatio) * w,
                          depth};
          if (longCount > 0)
            sum = sampleOcclusion(depthBuffer_, offsets.first(longCount), params_, frame, splat(0),
                                  &culler_->bounds());
          sum = hn::IfThenElseZero(
              covered, sampleOcclusion(depthBuffer_, offsets.subspan(longCount), params_, frame, sum));
        }
        hn::Store(toVisibility(sum), kFloats, result_.row(y) + x);
      }
    }
  }

  /// Computes the tangent frame of each rotation group of a flat tile. The groups are numbered row by row, by
  /// their pixels in the noiseSize by noiseSize block at the tile's first corner.
  void computeGroupAxes(const Tile& tile) {
    const int side = params_.noiseSize;
    groups_.count = side * side;
    HWY_ALIGN std::array<std::array<float, RotationGroups::kMaxGroups>, 2> rotations{};
    for (int y = 0, i = 0; y < side; ++y, i += side) {
      for (int c = 0; c < 2; ++c)
        std::copy_n(&rotations_[c].at((tile.first + glm::ivec2(0, y)) % side), side, &rotations[c][i]);
    }
    const SimdVec3 normal = unpackNormals(hn::Set(kUints, gbuffer_.normal.at(tile.first)));
    for (int i = 0; i < groups_.count; i += laneCount()) {
      const SampleFrame frame = makeSampleFrame(
          {hn::Load(kFloats, &rotations[0][i]), hn::Load(kFloats, &rotations[1][i]), splat(0)}, normal,
          gbuffer_.lens, params_);
      auto* next = groups_.axes.data();
      for (const SimdVec3* axis : {&frame.tangent, &frame.bitangent, &frame.normal}) {
        for (const SimdFloat* component : {&axis->x, &axis->y, &axis->z})
          hn::Store(*component, kFloats, (next++)->data() + i);
      }
    }
  }

  /// Computes a flat tile, where the pixels that have the same rotation also have the same tangent frame.
  /// That lets the kernel be culled further for each rotation group.
  void sampleByRotation(const Tile& tile, const FlatTile& flat) {
    computeGroupAxes(tile);
    flatCuller_->findCandidates(flat, candidates_, groups_);
    const int side = params_.noiseSize;
    fillUnoccluded(tile, result_);
    for (int y = 0, group = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x, ++group) {
        if (!groups_.candidates[group].empty())
          sampleRotationGroup({tile.first + glm::ivec2(x, y), tile.end}, group);
      }
    }
  }

  /// Returns the rotation vectors of the pixels from (x, y) rightwards.
  [[nodiscard]] HWY_INLINE SimdVec3 rotationsAt(int x, int y) const {
    const glm::ivec2 inTile = glm::ivec2(x, y) % params_.noiseSize;
    return {hn::LoadU(kFloats, &rotations_[0].at(inTile)), hn::LoadU(kFloats, &rotations_[1].at(inTile)),
            splat(0)};
  }

  [[nodiscard]] HWY_INLINE SimdFloat toVisibility(SimdFloat sum) const {
    return splat(1) - sum / splat(static_cast<float>(params_.samples));
  }

  /// Computes all the pixels of `area` that have the same rotation as its first pixel.
  void sampleRotationGroup(const Tile& area, int group) const {
    const Lens& lens = gbuffer_.lens;
    const int step = params_.noiseSize;
    HWY_ALIGN std::array<float, kMaxPixels> columns;
    HWY_ALIGN std::array<float, kMaxPixels> rows;
    HWY_ALIGN std::array<float, kMaxPixels> values;  // Holds the depths, and later the results.
    // Pack the group's scattered pixels into whole SIMD vectors.
    int count = 0;
    for (int y = area.first.y; y < area.end.y; y += step) {
      const float row = hn::GetLane(rowFromCentre(lens, y)) * lens.focalRatio;
      const float* depths = gbuffer_.depth.row(y);
      for (int x = area.first.x; x < area.end.x; x += step, ++count) {
        columns[count] = static_cast<float>(x);
        rows[count] = row;
        values[count] = depths[x];
      }
    }
    for (int i = count; i % laneCount() != 0; ++i) columns[i] = rows[i] = values[i] = 0;

    const auto loadAxis = [&](int firstComponent) HWY_ATTR {
      return SimdVec3{splat(groups_.axes[firstComponent][group]),
                      splat(groups_.axes[firstComponent + 1][group]),
                      splat(groups_.axes[firstComponent + 2][group])};
    };
    for (int i = 0; i < count; i += laneCount()) {
      const SimdFloat depth = hn::Load(kFloats, &values[i]);
      const SimdVec3 origin = {(hn::Load(kFloats, &columns[i]) + splat(0.5F - lens.centre().x)) * depth,
                               hn::Load(kFloats, &rows[i]) * depth, depth};
      const SimdFloat sum = sampleOcclusion(depthBuffer_, groups_.candidates[group], params_,
                                            {origin, loadAxis(0), loadAxis(3), loadAxis(6)}, splat(0));
      hn::Store(toVisibility(sum), kFloats, &values[i]);
    }
    // Scatter the results back to their pixels.
    const float* next = values.data();
    for (int y = area.first.y; y < area.end.y; y += step) {
      float* out = result_.row(y);
      for (int x = area.first.x; x < area.end.x; x += step) out[x] = *next++;
    }
  }

  RotationGroups groups_;
  const SampleCuller* culler_;
  std::optional<FlatTileCuller> flatCuller_;
  const GBuffer& gbuffer_;
  DepthBuffer depthBuffer_;
  const RotationTile& rotations_;
  std::span<const glm::vec4> offsets_;
  const OcclusionParams& params_;
  Image2D<float>& result_;
  std::vector<glm::vec4> candidates_;
};

}  // namespace

void computeSsaoTiles(const GBuffer& gbuffer, const Image2D<float>& frameDepths, const SampleCuller* culler,
                      const RotationTile& rotations, std::span<const glm::vec4> offsets,
                      const OcclusionParams& params, Image2D<float>& result) {
  constexpr int kSide = TileSsao::kSide;
  // Neighbouring tiles read the same depths, so each core works through a square of tiles at a time.
  constexpr int kTilesInSquare = 8;
  const auto computeArea = [&](const Tile& area) HWY_ATTR {
    TileSsao tileSsao(gbuffer, frameDepths, culler, rotations, offsets, params, result);
    for (glm::ivec2 first = area.first; first.x < area.end.x; first.x += kSide)
      tileSsao.run({first, glm::min(first + kSide, area.end)});
  };
  forEachTile(result.area(), {kTilesInSquare * kSide, kSide}, computeArea, kTilesInSquare);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(computeSsaoTiles);

Image2D<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params, SampleCulling culling,
                         const FrameDepths* frame) {
  Kernel kernel = makeKernel(params);
  std::stable_sort(kernel.offsets.begin(), kernel.offsets.end(),
                   [](const glm::vec4& a, const glm::vec4& b) { return glm::length(a) > glm::length(b); });
  // Lay out the rotations as a RotationTile.
  std::array<Image2D<float>, 2> rotations;
  const int side = params.noiseSize;
  for (int c = 0; c < 2; ++c) {
    rotations[c] = Image2D<float>({side + kMaxLanes, side});
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side + kMaxLanes; ++x)
        rotations[c].at({x, y}) = kernel.rotations[y * side + x % side][c];
    }
  }
  std::optional<DepthBounds> ownBounds;
  std::optional<SampleCuller> culler;
  if (culling == SampleCulling::On && !gbuffer.lens.ortho && params.kernel == KernelShape::Hemisphere)
    culler.emplace(gbuffer, frame != nullptr ? frame->bounds : ownBounds.emplace(gbuffer.depth), params,
                   kernel.offsets);
  Image2D<float> result(gbuffer.lens.size, gbuffer.rows(), 0);
  HWY_DYNAMIC_DISPATCH(computeSsaoTiles)
  (gbuffer, frame != nullptr ? frame->depths : gbuffer.depth, culler ? &*culler : nullptr, rotations,
   kernel.offsets, params, result);
  return result;
}

}  // namespace ssao
#endif
