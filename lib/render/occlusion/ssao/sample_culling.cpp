#include "render/occlusion/ssao/sample_culling.h"

#include <algorithm>
#include <cmath>
#include <limits>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/sample_culling.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/ssao/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// The surface in a tile, beside a plane across its mean normal. A point's height is its distance in front of
/// the plane, as a share of the eye's; on screen, that is its depth times its inverse depth less the plane's.
struct SurfaceSlab {
  glm::vec3 plane;      ///< As in DepthBounds.
  float heightPerUnit;  ///< The height of one unit along that normal.
  float minCosine;      ///< No pixel's normal is further from it.
  float minHeight;
  float minDepth;
  float maxDepth;
};

/// Over the covered pixels of a tile: the least cosine between a normal and `normal`, the least height above
/// the plane as in a Patch, and the least and the greatest depth.
glm::vec4 findTileExtremes(const GBuffer& gbuffer, const Tile& tile, const glm::vec3& normal,
                           const glm::vec3& plane) {
  const SimdFloat lowest = splat(-kBackgroundDepth);
  std::array<SimdFloat, 4> maxima = {lowest, lowest, lowest, lowest};
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
      const SimdFloat depth = hn::Load(kFloats, gbuffer.depth.row(y) + x);
      const std::array values = {hn::Neg(dot(loadNormals(gbuffer.normal.row(y) + x),
                                             {splat(normal.x), splat(normal.y), splat(normal.z)})),
                                 hn::Neg(depth * inverseDepthExcess(gbuffer.depth, plane, tile.first, x, y)),
                                 hn::Neg(depth), depth};
      for (int i = 0; i < 4; ++i)
        maxima[i] = hn::IfThenElse(depth < splat(kBackgroundDepth), hn::Max(maxima[i], values[i]), maxima[i]);
    }
  }
  return {-maxOfLanes(maxima[0]), -maxOfLanes(maxima[1]), -maxOfLanes(maxima[2]), maxOfLanes(maxima[3])};
}

std::optional<SurfaceSlab> fitSlab(const GBuffer& gbuffer, const Tile& tile,
                                   const std::optional<FlatTile>& flat) {
  constexpr float kMinFacingCosine = 0.02F;
  const Lens& lens = gbuffer.lens;
  glm::vec3 normal(0);
  glm::vec3 point(0);
  for (int i = 0; i < (flat ? 1 : 4); ++i) {
    const glm::ivec2 pixel =
        tile.first + (tile.end - tile.first) * glm::ivec2(1 + i % 2 * 2, 1 + i / 2 * 2) / 4;
    if (gbuffer.depth.at(pixel) >= kBackgroundDepth) continue;
    normal += decodeNormal(gbuffer.normal.at(pixel));
    point = lens.unproject(pixel, gbuffer.depth.at(pixel));
  }
  if (!(glm::dot(normal, point) < kMinFacingCosine * glm::length(normal) * point.z)) return std::nullopt;
  normal = glm::normalize(normal);
  const float heightPerUnit = -1 / glm::dot(normal, point);
  const glm::vec2 slope =
      glm::vec2(normal) * -heightPerUnit / (lens.focalLength * glm::vec2(1, lens.focalRatio));
  const glm::vec3 plane(
      slope, normal.z * heightPerUnit + glm::dot(slope, glm::vec2(tile.first) + 0.5F - lens.centre()));
  if (!flat) {
    const glm::vec4 extremes = findTileExtremes(gbuffer, tile, normal, plane);
    return SurfaceSlab{plane, heightPerUnit, extremes[0], extremes[1], extremes[2], extremes[3]};
  }
  SurfaceSlab slab = {plane, heightPerUnit, 1, kBackgroundDepth, kBackgroundDepth, 0};
  for (const glm::vec3& corner : flat->corners) {
    slab.minHeight = std::min(
        slab.minHeight, 1 - glm::dot(glm::vec3(slope, normal.z * heightPerUnit + flat->planeError), corner));
    slab.minDepth = std::min(slab.minDepth, corner.z);
    slab.maxDepth = std::max(slab.maxDepth, corner.z);
  }
  return slab;
}

/// How far the inverse depth of what is around a tile exceeds that of a plane.
class NeighbourhoodBounds {
 public:
  NeighbourhoodBounds(const DepthBounds& bounds, glm::ivec2 size, const Tile& tile, const glm::vec3& plane)
      : tile_(tile), plane_(plane) {
    // A sample beyond the frame reads the pixel at its edge, which is nearer where the plane recedes outward.
    for (int axis = 0; axis < 2; ++axis)
      toEdge_[axis] = static_cast<float>(plane[axis] > 0 ? tile.first[axis] : size[axis] - tile.end[axis]);
    addRings(bounds.cells, DepthBounds::kCellSide, 1);
    addRings(bounds.blocks, DepthBounds::kSquareSide, 2);
  }

  /// For the pixels that are read from up to so far outside the tile. Infinite beyond the last ring.
  [[nodiscard]] HWY_INLINE SimdFloat excessWithin(SimdFloat pixels) const {
    SimdFloat excess = splat(std::numeric_limits<float>::infinity());
    for (int i = count_; i-- > 0;)
      excess = hn::IfThenElse(pixels <= splat(rings_[i].radius - 1), splat(rings_[i].excess), excess);
    // The nearest pixel is at most half a pixel away along each axis; the rest is for rounding.
    constexpr float kSnapDistance = 0.55F;
    for (int axis = 0; axis < 2; ++axis)
      excess = hn::MulAdd(splat(std::abs(plane_[axis])),
                          hn::Max(pixels - splat(toEdge_[axis]), splat(0)) + splat(kSnapDistance), excess);
    return excess;
  }

 private:
  static constexpr int kRings = 7;
  static_assert(2 * kRings + 2 <= kMaxLanes && kRings < PlaneGrid::kMargin / 2);

  /// With all that it encloses.
  struct Ring {
    float radius;
    float excess;
  };

  /// Of the parts in a row, from `part` on.
  [[nodiscard]] HWY_INLINE SimdFloat computeExcess(const PlaneGrid& grid, int side, glm::ivec2 region) const {
    const SimdFloat slopeX = hn::LoadU(kFloats, grid.coefficientsAt(region, 0)) - splat(plane_.x);
    const SimdFloat slopeY = hn::LoadU(kFloats, grid.coefficientsAt(region, 1)) - splat(plane_.y);
    const glm::vec2 offset = region * side - tile_.first;
    const SimdFloat columns =
        hn::MulAdd(hn::Iota(kFloats, 0), splat(static_cast<float>(side)), splat(offset.x));
    const SimdFloat atFirstPixel = hn::LoadU(kFloats, grid.coefficientsAt(region, 2)) - splat(plane_.z) -
                                   hn::MulAdd(columns, splat(plane_.x), splat(plane_.y * offset.y));
    return hn::MulAdd(hn::Max(slopeX, splat(0)) + hn::Max(slopeY, splat(0)),
                      splat(static_cast<float>(side - 1)), atFirstPixel);
  }

  HWY_INLINE void addRings(const PlaneGrid& grid, int side, int innermost) {
    const glm::ivec2 first = tile_.first / side;
    const glm::ivec2 last = (tile_.end - 1) / side;
    const SimdFloat lowest = splat(-kBackgroundDepth);
    std::array<float, kRings + 1> excess{};
    excess.fill(-kBackgroundDepth);
    for (int x = first.x - kRings; x <= last.x + kRings; x += laneCount()) {
      const SimdFloat columns = hn::ConvertTo(kFloats, hn::Iota(kInts, x));
      const SimdFloat rings =
          hn::Max(splat(static_cast<float>(first.x)) - columns, columns - splat(static_cast<float>(last.x)));
      SimdFloat maxExcess = lowest;
      for (int ring = 0; ring <= kRings; ++ring) {
        maxExcess = hn::Max(maxExcess, hn::Max(computeExcess(grid, side, {x, first.y - ring}),
                                               computeExcess(grid, side, {x, last.y + ring})));
        if (ring < innermost) continue;
        excess[ring] =
            std::max(excess[ring],
                     maxOfLanes(hn::IfThenElse(rings <= splat(static_cast<float>(ring)), maxExcess, lowest)));
      }
    }
    for (int ring = innermost; ring <= kRings; ++ring)
      rings_[count_++] = {static_cast<float>(ring * side), excess[ring]};
  }

  Tile tile_;
  glm::vec3 plane_;
  glm::vec2 toEdge_{};
  std::array<Ring, std::size_t{2} * kRings> rings_{};  ///< From the innermost.
  int count_ = 0;
};

}  // namespace

void cullSamples(const GBuffer& gbuffer, const DepthBounds& bounds,
                 const SampleCuller::OffsetLengths& offsetLengths, float bias, const Tile& tile,
                 const std::optional<FlatTile>& flat, std::vector<glm::vec4>& offsets) {
  const auto slab = fitSlab(gbuffer, tile, flat);
  if (!slab || !(slab->minCosine > 0)) return;
  const Lens& lens = gbuffer.lens;
  // A sample of length l lands at most l * spread / (nearest - l) pixels away.
  const glm::vec2 outermost = glm::max(glm::abs(glm::vec2(tile.first) - lens.centre()),
                                       glm::abs(glm::vec2(tile.end) - lens.centre()));
  const float spread = glm::length(
      glm::vec2(lens.focalLength * std::max(lens.focalRatio, 1.0F), std::max(outermost.x, outermost.y)));
  const float maxSine = std::sqrt(std::max(1 - slab->minCosine * slab->minCosine, 0.0F) + 1e-6F);
  const NeighbourhoodBounds neighbourhood(bounds, lens.size, tile, slab->plane);
  std::size_t candidateCount = 0;
  for (std::size_t first = 0; first < offsets.size(); first += laneCount()) {
    const SimdFloat tangentLength = hn::Load(kFloats, &offsetLengths[0][first]);
    const SimdFloat normalLength = hn::Load(kFloats, &offsetLengths[1][first]);
    const SimdFloat length = hn::Load(kFloats, &offsetLengths[2][first]);
    // The least and the greatest inverse depth of the sample. The bias is as good as a height of itself times
    // that.
    const SimdFloat minInverseDepth = splat(1) / (splat(slab->maxDepth) + length);
    const SimdFloat maxInverseDepth = splat(1) / (splat(slab->minDepth) - length);
    const SimdFloat height =
        splat(slab->minHeight) + splat(bias) * minInverseDepth +
        splat(slab->heightPerUnit) * (normalLength * splat(slab->minCosine) - tangentLength * splat(maxSine));
    const auto isCulled =
        hn::And(length + length < splat(slab->minDepth),
                neighbourhood.excessWithin(length * splat(spread) * maxInverseDepth) +
                        splat(2e-5F) * maxInverseDepth <
                    height * hn::IfThenElse(height > splat(0), minInverseDepth, maxInverseDepth));
    for (auto bits = laneBits(hn::AndNot(isCulled, hn::FirstN(kFloats, offsets.size() - first))); bits != 0;
         bits &= bits - 1)
      offsets[candidateCount++] = offsets[first + std::countr_zero(bits)];
  }
  offsets.resize(candidateCount);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(cullSamples);

SampleCuller::SampleCuller(const GBuffer& gbuffer, const OcclusionParams& params,
                           std::span<const glm::vec4> offsets)
    : gbuffer_(gbuffer), params_(params), offsets_(offsets), bounds_(gbuffer.depth) {
  for (Buffer<float>& lengths : offsetLengths_) lengths.assign(offsets.size() + kMaxLanes, 0);
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    offsetLengths_[0][i] = glm::length(glm::vec2(offsets[i])) * params.radius;
    offsetLengths_[1][i] = offsets[i].z * params.radius;
    offsetLengths_[2][i] = glm::length(offsets[i]) * params.radius;
  }
}

void SampleCuller::findCandidates(const Tile& tile, const std::optional<FlatTile>& flat,
                                  std::vector<glm::vec4>& candidates) const {
  candidates.assign(offsets_.begin(), offsets_.end());
  HWY_DYNAMIC_DISPATCH(cullSamples)(gbuffer_, bounds_, offsetLengths_, params_.bias, tile, flat, candidates);
}

}  // namespace ssao
#endif
