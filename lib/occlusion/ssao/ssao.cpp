// The twin of shaders/ssao.frag.

#include "occlusion/ssao/ssao.h"

#include <algorithm>
#include <array>
#include <glm/geometric.hpp>
#include <span>

#include "frame/tiles.h"
#include "occlusion/ssao/clearance.h"
#include "occlusion/ssao/kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "occlusion/ssao/ssao.cpp"
#include <hwy/foreach_target.h>

#include "frame/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// A pixel and its tangent frame, scaled by the radius. The projection is folded in: x and y are in pixels
/// from the centre, still to be divided by the depth, which is z.
struct Frame {
  Vectors origin;
  Vectors tangent;
  Vectors bitangent;
  Vectors normal;
};

HWY_INLINE Frame makeFrame(const GBuffer& gbuffer, const Kernel& kernel, const OcclusionParams& params, int x,
                           int y, Floats depth) {
  HWY_ALIGN std::array<float, kMaxLanes> rotationX;
  HWY_ALIGN std::array<float, kMaxLanes> rotationY;
  const glm::vec2* tileRow =
      &kernel.rotations[static_cast<std::size_t>(y % params.noiseSize) * params.noiseSize];
  for (int lane = 0, column = x % params.noiseSize; lane < laneCount(); ++lane) {
    rotationX[lane] = tileRow[column].x;
    rotationY[lane] = tileRow[column].y;
    if (++column == params.noiseSize) column = 0;
  }
  const Vectors r = {hn::Load(kFloats, rotationX.data()), hn::Load(kFloats, rotationY.data()), all(0)};
  const Vectors n = loadNormals(gbuffer.normal.row(y) + x);
  const Floats along = dot(r, n);
  Vectors t = {hn::NegMulAdd(n.x, along, r.x), hn::NegMulAdd(n.y, along, r.y), hn::Neg(n.z * along)};
  // A normal parallel to r lies in the image plane, so the view axis is across it.
  t.z = hn::IfThenElse(dot(t, t) < all(1e-10F), all(1), t.z);
  t = normalised(t);
  const Vectors b = {n.y * t.z - n.z * t.y, n.z * t.x - n.x * t.z, n.x * t.y - n.y * t.x};

  const Lens& lens = gbuffer.lens;
  const Floats across = all(params.radius * lens.focal);
  const Floats up = across * all(lens.stretch);
  const Floats away = all(-params.radius);
  const Floats w = lens.ortho ? all(1) : depth;
  return {{columnsFromCentre(lens, x) * w, rowFromCentre(lens, y) * all(lens.stretch) * w, depth},
          {t.x * across, t.y * up, t.z * away},
          {b.x * across, b.y * up, b.z * away},
          {n.x * across, n.y * up, n.z * away}};
}

/// A run of samples on their way through the three steps.
struct Batch {
  static constexpr std::size_t kSamples = 32;
  static constexpr std::size_t kLanes = hn::MaxLanes(kFloats);

  HWY_ALIGN std::array<std::int32_t, kSamples * kLanes> pixels;
  HWY_ALIGN std::array<float, kSamples * kLanes> limits;  ///< A surface at or before this depth occludes.
  HWY_ALIGN std::array<float, kSamples * kLanes> found;
};

HWY_INLINE void project(std::span<const glm::vec4> offsets, const Frame& f, const GBuffer& gbuffer,
                        float bias, Batch& batch) {
  const Lens lens = gbuffer.lens;
  const Floats centreX = all(lens.centre().x - 0.5F);
  const Floats centreY = all(lens.centre().y - 0.5F);
  const Floats lastX = all(static_cast<float>(lens.size.x - 1));
  const Floats lastY = all(static_cast<float>(lens.size.y - 1));
  const auto stride = hn::Set(kInts, gbuffer.depth.stride());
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
    hn::Store(z - all(bias), kFloats, &batch.limits[place]);
    place += laneCount();
  }
}

/// Plain loads: gather instructions are slower on AMD, and on Intel with the Downfall microcode.
HWY_INLINE void lookUp(const float* HWY_RESTRICT depths, std::size_t count, Batch& batch) {
  for (std::size_t first = 0; first < count; first += Batch::kLanes) {
    for (std::size_t i = first; i < first + Batch::kLanes; ++i) batch.found[i] = depths[batch.pixels[i]];
  }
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
                               const OcclusionParams& params, const Frame& frame) {
  Batch batch;
  Floats sum = all(0);
  while (!offsets.empty()) {
    const std::size_t samples = std::min(offsets.size(), Batch::kSamples);
    project(offsets.first(samples), frame, gbuffer, params.bias, batch);
    lookUp(gbuffer.depth.row(0), samples * laneCount(), batch);
    sum = addOccluders(sum, batch, samples * laneCount(), frame.origin.z, params);
    offsets = offsets.subspan(samples);
  }
  return sum;
}

}  // namespace

void occludeTile(const GBuffer& gbuffer, const Kernel& kernel, std::span<const glm::vec4> offsets,
                 const OcclusionParams& params, const Tile& tile, Plane<float>& result) {
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
      const Floats depth = hn::Load(kFloats, gbuffer.depth.row(y) + x);
      const auto covered = depth < all(kBackgroundDepth);
      Floats sum = all(0);
      if (!offsets.empty() && !hn::AllFalse(kFloats, covered)) {
        // At depth 0, background lanes never take the range check's slow branch.
        const Frame frame = makeFrame(gbuffer, kernel, params, x, y, hn::IfThenElseZero(covered, depth));
        sum = hn::IfThenElseZero(covered, sumOccluders(gbuffer, offsets, params, frame));
      }
      hn::Store(all(1) - sum / all(static_cast<float>(params.samples)), kFloats, result.row(y) + x);
    }
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(occludeTile);

Plane<float> ssaoOnCpu(const GBuffer& gbuffer, const OcclusionParams& params) {
  Kernel kernel = makeKernel(params);
  std::stable_sort(kernel.offsets.begin(), kernel.offsets.end(),
                   [](const glm::vec4& a, const glm::vec4& b) { return glm::length(a) > glm::length(b); });
  const Clearance clearance(gbuffer, params);
  Plane<float> result(gbuffer.lens.size);
  forEachTile(result.size(), glm::ivec2(Clearance::kLeastCellSide), [&](const Tile& tile) {
    const auto end = std::partition_point(
        kernel.offsets.begin(), kernel.offsets.end(),
        [&](const glm::vec4& offset) { return glm::length(offset) >= clearance.at(tile.first); });
    HWY_DYNAMIC_DISPATCH(occludeTile)(gbuffer, kernel, {kernel.offsets.begin(), end}, params, tile, result);
  });
  return result;
}

}  // namespace ssao
#endif
