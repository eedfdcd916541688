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

/// Bounds on a tile's surface, relative to a reference plane that is perpendicular to the tile's mean normal.
///
/// A point's height is its distance in front of that plane, divided by the eye's distance from the plane. In
/// screen space, this is depth * (1 / depth - the plane's inverse depth).
struct SurfaceSlab {
  glm::vec3 plane;      ///< The reference plane, in the form that planes-inl.h describes.
  float heightPerUnit;  ///< The height that one model unit along the mean normal adds.
  float minCosine;      ///< The smallest cosine between a pixel's normal and the mean normal.
  float minHeight;
  float minDepth;
  float maxDepth;
};

/// Returns SurfaceSlab's minCosine, minHeight, minDepth and maxDepth, over the tile's non-background pixels.
glm::vec4 findTileExtremes(const GBuffer& gbuffer, const Tile& tile, const glm::vec3& normal,
                           const glm::vec3& plane) {
  const SimdFloat lowest = splat(-kBackgroundDepth);
  // The three minima are found as the maxima of negated values.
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

/// Fits a slab to a tile. It returns nothing if the surface is seen almost edge-on, or if it finds only
/// background.
std::optional<SurfaceSlab> fitSlab(const GBuffer& gbuffer, const Tile& tile,
                                   const std::optional<FlatTile>& flat) {
  constexpr float kMinFacingCosine = 0.02F;
  const Lens& lens = gbuffer.lens;
  // Average the normals at the centres of the tile's four quarters. A flat tile needs only one.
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
    return SurfaceSlab{.plane = plane,
                       .heightPerUnit = heightPerUnit,
                       .minCosine = extremes[0],
                       .minHeight = extremes[1],
                       .minDepth = extremes[2],
                       .maxDepth = extremes[3]};
  }
  // A flat tile has its extremes at its corners.
  SurfaceSlab slab = {.plane = plane,
                      .heightPerUnit = heightPerUnit,
                      .minCosine = 1,
                      .minHeight = kBackgroundDepth,
                      .minDepth = kBackgroundDepth,
                      .maxDepth = 0};
  for (const glm::vec3& corner : flat->corners) {
    slab.minHeight = std::min(
        slab.minHeight, 1 - glm::dot(glm::vec3(slope, normal.z * heightPerUnit + flat->planeError), corner));
    slab.minDepth = std::min(slab.minDepth, corner.z);
    slab.maxDepth = std::max(slab.maxDepth, corner.z);
  }
  return slab;
}

/// Upper bounds on how far the geometry around a tile stands in front of a plane, for rings of growing size.
/// The measure is the excess: a pixel's inverse depth minus the plane's.
class NeighbourhoodBounds {
 public:
  NeighbourhoodBounds(const DepthBounds& bounds, glm::ivec2 size, const Tile& tile, const glm::vec3& plane)
      : tile_(tile), plane_(plane) {
    // A sample outside the frame reads the pixel at the frame's edge. On the side where the plane recedes,
    // that pixel is nearer than the plane is at the sample.
    for (int axis = 0; axis < 2; ++axis)
      toEdge_[axis] = static_cast<float>(plane[axis] > 0 ? tile.first[axis] : size[axis] - tile.end[axis]);
    addRings(bounds.cells, DepthBounds::kCellSide, 1);
    addRings(bounds.blocks, DepthBounds::kSquareSide, 2);
  }

  /// Returns an upper bound on the excess that a sample can read if it lands up to `pixels` outside the tile.
  /// The bound is infinite beyond the last ring.
  [[nodiscard]] HWY_INLINE SimdFloat excessWithin(SimdFloat pixels) const {
    SimdFloat excess = splat(std::numeric_limits<float>::infinity());
    for (int i = count_; i-- > 0;)
      excess = hn::IfThenElse(pixels <= splat(rings_[i].radius - 1), splat(rings_[i].excess), excess);
    // Snapping to the nearest pixel moves a sample by at most 0.5 along each axis. The rest covers rounding.
    constexpr float kSnapDistance = 0.55F;
    for (int axis = 0; axis < 2; ++axis)
      excess = hn::MulAdd(splat(std::abs(plane_[axis])),
                          hn::Max(pixels - splat(toEdge_[axis]), splat(0)) + splat(kSnapDistance), excess);
    return excess;
  }

 private:
  static constexpr int kRings = 7;
  static_assert(2 * kRings + 2 <= kMaxLanes && kRings < PlaneGrid::kMargin / 2);

  /// The largest excess within `radius` pixels of the tile, including the tile itself.
  struct Ring {
    float radius;
    float excess;
  };

  /// Returns the largest excess in `region` and in each region to its right, one in each lane. `side` is a
  /// region's size in pixels.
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

  /// Appends the rings from `innermost` to kRings, each of which is one region of `grid` wider than the last.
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
  glm::vec2 toEdge_{};  ///< The pixels from the tile to the frame's edge, where the plane recedes.
  std::array<Ring, std::size_t{2} * kRings> rings_{};  ///< The rings, from the innermost outwards.
  int count_ = 0;
};

}  // namespace

/// Removes from `offsets` those that are proven unoccluded at every pixel of the tile.
void cullSamples(const GBuffer& gbuffer, const DepthBounds& bounds,
                 const SampleCuller::OffsetLengths& offsetLengths, float bias, const Tile& tile,
                 const std::optional<FlatTile>& flat, std::vector<glm::vec4>& offsets) {
  const auto slab = fitSlab(gbuffer, tile, flat);
  if (!slab || !(slab->minCosine > 0)) return;
  const Lens& lens = gbuffer.lens;
  // A sample at an offset of length l lands at most l * spread / (minDepth - l) pixels from its pixel.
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
    // Bound the sample's inverse depth, and from that its lowest height. The bias adds a height of at least
    // bias * minInverseDepth.
    const SimdFloat minInverseDepth = splat(1) / (splat(slab->maxDepth) + length);
    const SimdFloat maxInverseDepth = splat(1) / (splat(slab->minDepth) - length);
    const SimdFloat height =
        splat(slab->minHeight) + splat(bias) * minInverseDepth +
        splat(slab->heightPerUnit) * (normalLength * splat(slab->minCosine) - tangentLength * splat(maxSine));
    // Cull the sample if it is further in front of the plane than anything that it can land on.
    const SimdFloat maxOccluderExcess = neighbourhood.excessWithin(length * splat(spread) * maxInverseDepth) +
                                        splat(kInverseDepthRoundingMargin) * maxInverseDepth;
    const SimdFloat minSampleExcess =
        height * hn::IfThenElse(height > splat(0), minInverseDepth, maxInverseDepth);
    const auto isFarFromEye = length + length < splat(slab->minDepth);
    const auto isCulled = hn::And(isFarFromEye, maxOccluderExcess < minSampleExcess);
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

SampleCuller::SampleCuller(const GBuffer& gbuffer, const DepthBounds& bounds, const OcclusionParams& params,
                           std::span<const glm::vec4> offsets)
    : gbuffer_(gbuffer), params_(params), offsets_(offsets), bounds_(bounds) {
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
