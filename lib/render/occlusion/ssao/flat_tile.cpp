#include "render/occlusion/ssao/flat_tile.h"

#include <algorithm>
#include <bit>
#include <limits>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/flat_tile.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/ssao/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// The four corners of a flat tile, moved by one offset and projected to pixels. Each lane is one rotation
/// group.
struct ProjectedCorners {
  std::array<SimdFloat, 4> x;
  std::array<SimdFloat, 4> y;
  std::array<SimdFloat, 4> inverseDepth;
};

HWY_INLINE SimdFloat minOfCorners(const std::array<SimdFloat, 4>& values) {
  return hn::Min(hn::Min(values[0], values[1]), hn::Min(values[2], values[3]));
}

HWY_INLINE SimdFloat maxOfCorners(const std::array<SimdFloat, 4>& values) {
  return hn::Max(hn::Max(values[0], values[1]), hn::Max(values[2], values[3]));
}

HWY_INLINE SimdFloat clampToFrame(SimdFloat value, int size) {
  return hn::Min(hn::Max(value, splat(0)), splat(static_cast<float>(size - 1)));
}

/// Reads the bounding plane of the square that starts at each lane's cell. The lanes' cells are far apart,
/// and scalar loads are faster than a gather, as in fetchDepths() of ssao.cpp.
HWY_INLINE SimdVec3 gatherSquareBounds(const DepthBounds& bounds, hn::Vec<IntTag> cells) {
  HWY_ALIGN std::array<std::int32_t, kMaxLanes> indices;
  HWY_ALIGN std::array<std::array<float, kMaxLanes>, 3> coefficients;
  hn::Store(cells, kInts, indices.data());
  for (int lane = 0; lane < laneCount(); ++lane) {
    for (int c = 0; c < 3; ++c) coefficients[c][lane] = bounds.squares[indices[lane]][c];
  }
  return {hn::Load(kFloats, coefficients[0].data()), hn::Load(kFloats, coefficients[1].data()),
          hn::Load(kFloats, coefficients[2].data())};
}

/// Returns, for each lane, whether the moved tile lands inside one square and in front of its bounding plane.
HWY_INLINE hn::Mask<FloatTag> isProvenUnoccluded(const FlatTileCuller& culler,
                                                 const ProjectedCorners& projected, float planeError) {
  const glm::ivec2 size = culler.lens.size;
  // Choose the square that starts just below and to the left of the projected corners.
  const auto cellOf = [](const std::array<SimdFloat, 4>& positions, int count) HWY_ATTR {
    return hn::ShiftRight<4>(roundToInt(clampToFrame(minOfCorners(positions) - splat(1), count)));
  };
  static_assert(DepthBounds::kCellSide == 1 << 4);
  const auto column = cellOf(projected.x, size.x);
  const auto row = cellOf(projected.y, size.y);
  const SimdFloat left = hn::ConvertTo(kFloats, hn::ShiftLeft<4>(column));
  const SimdFloat bottom = hn::ConvertTo(kFloats, hn::ShiftLeft<4>(row));
  const auto fits =
      hn::Max(clampToFrame(maxOfCorners(projected.x), size.x) - left,
              clampToFrame(maxOfCorners(projected.y), size.y) - bottom) < splat(DepthBounds::kSquareSide - 2);

  const auto [slopeX, slopeY, planeAtOrigin] =
      gatherSquareBounds(culler.bounds, row * hn::Set(kInts, culler.bounds.cellCounts.x) + column);
  std::array<SimdFloat, 4> excess = {splat(0), splat(0), splat(0), splat(0)};
  for (int i = 0; i < 4; ++i) {
    // A sample outside the frame reads the pixel at the edge. The larger of the clamped and unclamped values
    // is a convex function, so its maximum over the tile is still at a corner.
    const SimdFloat x =
        hn::Max(slopeX * (projected.x[i] - left), slopeX * (clampToFrame(projected.x[i], size.x) - left));
    const SimdFloat y =
        hn::Max(slopeY * (projected.y[i] - bottom), slopeY * (clampToFrame(projected.y[i], size.y) - bottom));
    excess[i] = x + y - projected.inverseDepth[i];
  }
  // The bias allows an excess of at least the first term. The second term is a margin for rounding. The third
  // covers the plane error, which grows with the square of the inverse depth: up to 16 times at the nearest
  // depth that cullGroupSamples() accepts.
  const SimdFloat minInverseDepth = minOfCorners(projected.inverseDepth);
  const SimdFloat allowed = splat(culler.bias) * minInverseDepth * minInverseDepth -
                            splat(kInverseDepthRoundingMargin) * maxOfCorners(projected.inverseDepth) -
                            splat(16 * planeError);
  // Snapping to the nearest pixel moves a sample by at most 0.5 along each axis. The rest covers the plane
  // error.
  constexpr float kSnapDistance = 0.7F;
  const SimdFloat maxExcess = maxOfCorners(excess) + hn::MulAdd(hn::Abs(slopeX) + hn::Abs(slopeY),
                                                                splat(kSnapDistance), planeAtOrigin);
  return hn::And(fits, maxExcess < allowed);
}

}  // namespace

/// Returns the most by which a pixel's inverse depth differs from the plane through three corners of the
/// tile. It returns infinity if the tile has more than one normal.
float measurePlaneError(const GBuffer& gbuffer, const DepthBounds& bounds, const Tile& tile) {
  const auto normal = hn::Set(kUints, gbuffer.normal.at(tile.first));
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
      // Prefetch the next tile, whose rows are too far apart for the hardware prefetcher.
      __builtin_prefetch(gbuffer.normal.row(y) +
                         std::min(x + tile.end.x - tile.first.x, gbuffer.lens.size.x - 1));
      const auto hasOtherNormal =
          hn::RebindMask(kFloats, hn::Load(kUints, gbuffer.normal.row(y) + x) != normal);
      if (!hn::AllFalse(kFloats, hn::And(hn::FirstN(kFloats, tile.end.x - x), hasOtherNormal)))
        return std::numeric_limits<float>::infinity();
    }
  }
  constexpr int kSide = DepthBounds::kCellSide;
  const glm::vec3 plane = fitInverseDepthPlane(gbuffer.depth, tile);
  float planeError = 0;
  for (glm::ivec2 cell = tile.first / kSide; cell.y * kSide < tile.end.y; ++cell.y) {
    for (cell.x = tile.first.x / kSide; cell.x * kSide < tile.end.x; ++cell.x) {
      const glm::vec3 above =
          glm::vec3(*bounds.cells.coefficientsAt(cell, 0), *bounds.cells.coefficientsAt(cell, 1),
                    *bounds.cells.coefficientsAt(cell, 2)) -
          plane;
      const glm::vec2 rise = glm::vec2(above) * float{kSide - 1};
      const float atFirstPixel = above.z - glm::dot(glm::vec2(plane), glm::vec2(cell * kSide - tile.first));
      const float lowest = atFirstPixel + std::min(rise.x, 0.0F) + std::min(rise.y, 0.0F) -
                           bounds.thickness[cell.y * bounds.cellCounts.x + cell.x];
      planeError =
          std::max({planeError, atFirstPixel + std::max(rise.x, 0.0F) + std::max(rise.y, 0.0F), -lowest});
    }
  }
  return planeError;
}

/// Finds the candidates of one SIMD vector of rotation groups, starting at the group `first`.
void cullGroupSamples(const FlatTileCuller& culler, const FlatTile& flat, std::span<const glm::vec4> offsets,
                      RotationGroups& groups, int first) {
  const glm::vec2 centre = culler.lens.centre() - 0.5F;
  // A sample that comes nearer to the eye than a quarter of the tile's depth always remains a candidate.
  const SimdFloat minDepthChange =
      splat(-0.75F * std::min({flat.corners[0].z, flat.corners[1].z, flat.corners[2].z, flat.corners[3].z}));
  for (const glm::vec4& offset : offsets) {
    const auto transform = [&](int c) HWY_ATTR {
      return dot({splat(offset.x), splat(offset.y), splat(offset.z)},
                 {hn::Load(kFloats, &groups.axes[c][first]), hn::Load(kFloats, &groups.axes[3 + c][first]),
                  hn::Load(kFloats, &groups.axes[6 + c][first])});
    };
    const SimdVec3 displacement = {transform(0), transform(1), hn::Max(transform(2), minDepthChange)};
    // On arm64, GCC cannot default-construct an array of SIMD vectors, so the arrays are given values.
    const std::array<SimdFloat, 4> zeros = {splat(0), splat(0), splat(0), splat(0)};
    ProjectedCorners projected = {zeros, zeros, zeros};
    for (int i = 0; i < 4; ++i) {
      projected.inverseDepth[i] = splat(1) / (splat(flat.corners[i].z) + displacement.z);
      projected.x[i] =
          hn::MulAdd(splat(flat.corners[i].x) + displacement.x, projected.inverseDepth[i], splat(centre.x));
      projected.y[i] =
          hn::MulAdd(splat(flat.corners[i].y) + displacement.y, projected.inverseDepth[i], splat(centre.y));
    }
    const auto isCulled =
        hn::And(displacement.z > minDepthChange, isProvenUnoccluded(culler, projected, flat.planeError));
    for (auto bits = laneBits(hn::AndNot(isCulled, hn::FirstN(kFloats, groups.count - first))); bits != 0;
         bits &= bits - 1)
      groups.candidates[first + std::countr_zero(bits)].push_back(offset);
  }
}

void cullAllGroups(const FlatTileCuller& culler, const FlatTile& flat, std::span<const glm::vec4> offsets,
                   RotationGroups& groups) {
  for (int first = 0; first < groups.count; first += laneCount())
    cullGroupSamples(culler, flat, offsets, groups, first);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(measurePlaneError);
HWY_EXPORT(cullAllGroups);

std::optional<FlatTile> findFlatTile(const GBuffer& gbuffer, const DepthBounds& bounds, const Tile& tile) {
  // This is a fraction of the inverse depth. Rounding alone causes a tenth as much.
  constexpr float kMaxPlaneError = 1e-5F;
  const float depth = gbuffer.depth.at(tile.first);
  if (depth >= kBackgroundDepth) return std::nullopt;
  // The error is doubled, because the corners themselves may be off the plane.
  FlatTile flat = {.corners = {},
                   .planeError = 2 * HWY_DYNAMIC_DISPATCH(measurePlaneError)(gbuffer, bounds, tile)};
  for (int i = 0; i < 4; ++i) {
    const glm::ivec2 pixel(i % 2 == 0 ? tile.first.x : tile.end.x - 1, i < 2 ? tile.first.y : tile.end.y - 1);
    flat.corners[i] = glm::vec3(glm::vec2(pixel) + 0.5F - gbuffer.lens.centre(), 1) * gbuffer.depth.at(pixel);
    if (!(flat.planeError * flat.corners[i].z < 2 * kMaxPlaneError)) return std::nullopt;
  }
  return flat;
}

void FlatTileCuller::findCandidates(const FlatTile& flat, std::span<const glm::vec4> offsets,
                                    RotationGroups& groups) const {
  for (std::vector<glm::vec4>& candidates : std::span(groups.candidates).first(groups.count))
    candidates.clear();
  HWY_DYNAMIC_DISPATCH(cullAllGroups)(*this, flat, offsets, groups);
}

}  // namespace ssao
#endif
