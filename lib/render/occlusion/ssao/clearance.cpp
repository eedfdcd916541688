#include "render/occlusion/ssao/clearance.h"

#include <algorithm>
#include <cmath>
#include <limits>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/occlusion/ssao/clearance.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/occlusion/ssao/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// The surface in a tile, beside a plane across its mean normal. A point's height is its distance in front of
/// the plane, as a share of the eye's; on screen, that is its depth times its inverse depth less the plane's.
struct Patch {
  glm::vec3 plane;  ///< As in DepthBounds.
  float rise;       ///< The height of one unit along that normal.
  float cosine;     ///< No pixel's normal is further from it.
  float lowest;
  float nearest;
  float farthest;
};

/// Over the covered pixels of a tile: the least cosine between a normal and `normal`, the least height above
/// the plane as in a Patch, and the least and the greatest depth.
glm::vec4 extremesOf(const GBuffer& gbuffer, const Tile& tile, const glm::vec3& normal,
                     const glm::vec3& plane) {
  const Floats lowest = all(-kBackgroundDepth);
  std::array<Floats, 4> most = {lowest, lowest, lowest, lowest};
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    for (int x = tile.first.x; x < tile.end.x; x += laneCount()) {
      const Floats depth = hn::Load(kFloats, gbuffer.depth.row(y) + x);
      const std::array values = {
          hn::Neg(dot(loadNormals(gbuffer.normal.row(y) + x), {all(normal.x), all(normal.y), all(normal.z)})),
          hn::Neg(depth * offPlane(gbuffer.depth, plane, tile.first, x, y)), hn::Neg(depth), depth};
      for (int i = 0; i < 4; ++i)
        most[i] = hn::IfThenElse(depth < all(kBackgroundDepth), hn::Max(most[i], values[i]), most[i]);
    }
  }
  return {-greatestOf(most[0]), -greatestOf(most[1]), -greatestOf(most[2]), greatestOf(most[3])};
}

std::optional<Patch> patchOf(const GBuffer& gbuffer, const Tile& tile, const std::optional<FlatTile>& flat) {
  constexpr float kMostGrazing = 0.02F;
  const Lens& lens = gbuffer.lens;
  glm::vec3 normal(0);
  glm::vec3 point(0);
  for (int i = 0; i < (flat ? 1 : 4); ++i) {
    const glm::ivec2 pixel =
        tile.first + (tile.end - tile.first) * glm::ivec2(1 + i % 2 * 2, 1 + i / 2 * 2) / 4;
    if (gbuffer.depth.at(pixel) >= kBackgroundDepth) continue;
    normal += decodeNormal(gbuffer.normal.at(pixel));
    point = lens.position(pixel, gbuffer.depth.at(pixel));
  }
  if (!(glm::dot(normal, point) < kMostGrazing * glm::length(normal) * point.z)) return std::nullopt;
  normal = glm::normalize(normal);
  const float rise = -1 / glm::dot(normal, point);
  const glm::vec2 slope = glm::vec2(normal) * -rise / (lens.focal * glm::vec2(1, lens.stretch));
  const glm::vec3 plane(slope,
                        normal.z * rise + glm::dot(slope, glm::vec2(tile.first) + 0.5F - lens.centre()));
  if (!flat) {
    const glm::vec4 extremes = extremesOf(gbuffer, tile, normal, plane);
    return Patch{plane, rise, extremes[0], extremes[1], extremes[2], extremes[3]};
  }
  Patch patch = {plane, rise, 1, kBackgroundDepth, kBackgroundDepth, 0};
  for (const glm::vec3& corner : flat->corners) {
    patch.lowest =
        std::min(patch.lowest, 1 - glm::dot(glm::vec3(slope, normal.z * rise + flat->sag), corner));
    patch.nearest = std::min(patch.nearest, corner.z);
    patch.farthest = std::max(patch.farthest, corner.z);
  }
  return patch;
}

/// How far the inverse depth of what is around a tile exceeds that of a plane.
class Surroundings {
 public:
  Surroundings(const DepthBounds& bounds, glm::ivec2 size, const Tile& tile, const glm::vec3& plane)
      : tile_(tile), plane_(plane) {
    // A sample beyond the frame reads the pixel at its edge, which is nearer where the plane recedes outward.
    for (int axis = 0; axis < 2; ++axis)
      toEdge_[axis] = static_cast<float>(plane[axis] > 0 ? tile.first[axis] : size[axis] - tile.end[axis]);
    addRings(bounds.cells, DepthBounds::kCellSide, 1);
    addRings(bounds.blocks, DepthBounds::kSquareSide, 2);
  }

  /// For the pixels that are read from up to so far outside the tile. Infinite beyond the last ring.
  [[nodiscard]] HWY_INLINE Floats within(Floats pixels) const {
    Floats excess = all(std::numeric_limits<float>::infinity());
    for (int i = count_; i-- > 0;)
      excess = hn::IfThenElse(pixels <= all(rings_[i].reach - 1), all(rings_[i].excess), excess);
    // The nearest pixel is at most half a pixel away along each axis; the rest is for rounding.
    constexpr float kStepToPixel = 0.55F;
    for (int axis = 0; axis < 2; ++axis)
      excess = hn::MulAdd(all(std::abs(plane_[axis])),
                          hn::Max(pixels - all(toEdge_[axis]), all(0)) + all(kStepToPixel), excess);
    return excess;
  }

 private:
  static constexpr int kRings = 7;
  static_assert(2 * kRings + 2 <= kMaxLanes && kRings < PlaneGrid::kMargin / 2);

  /// With all that it encloses.
  struct Ring {
    float reach;
    float excess;
  };

  /// Of the parts in a row, from `part` on.
  [[nodiscard]] HWY_INLINE Floats excessOf(const PlaneGrid& grid, int side, glm::ivec2 part) const {
    const Floats across = hn::LoadU(kFloats, grid.from(part, 0)) - all(plane_.x);
    const Floats up = hn::LoadU(kFloats, grid.from(part, 1)) - all(plane_.y);
    const glm::vec2 offset = part * side - tile_.first;
    const Floats columns = hn::MulAdd(hn::Iota(kFloats, 0), all(static_cast<float>(side)), all(offset.x));
    const Floats atFirst = hn::LoadU(kFloats, grid.from(part, 2)) - all(plane_.z) -
                           hn::MulAdd(columns, all(plane_.x), all(plane_.y * offset.y));
    return hn::MulAdd(hn::Max(across, all(0)) + hn::Max(up, all(0)), all(static_cast<float>(side - 1)),
                      atFirst);
  }

  HWY_INLINE void addRings(const PlaneGrid& grid, int side, int innermost) {
    const glm::ivec2 first = tile_.first / side;
    const glm::ivec2 last = (tile_.end - 1) / side;
    const Floats lowest = all(-kBackgroundDepth);
    std::array<float, kRings + 1> excess{};
    excess.fill(-kBackgroundDepth);
    for (int x = first.x - kRings; x <= last.x + kRings; x += laneCount()) {
      const Floats columns = hn::ConvertTo(kFloats, hn::Iota(kInts, x));
      const Floats rings =
          hn::Max(all(static_cast<float>(first.x)) - columns, columns - all(static_cast<float>(last.x)));
      Floats most = lowest;
      for (int ring = 0; ring <= kRings; ++ring) {
        most = hn::Max(most, hn::Max(excessOf(grid, side, {x, first.y - ring}),
                                     excessOf(grid, side, {x, last.y + ring})));
        if (ring < innermost) continue;
        excess[ring] = std::max(
            excess[ring], greatestOf(hn::IfThenElse(rings <= all(static_cast<float>(ring)), most, lowest)));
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

void dropProven(const GBuffer& gbuffer, const DepthBounds& bounds, const Clearance::Shapes& shapes,
                float bias, const Tile& tile, const std::optional<FlatTile>& flat,
                std::vector<glm::vec4>& offsets) {
  const auto patch = patchOf(gbuffer, tile, flat);
  if (!patch || !(patch->cosine > 0)) return;
  const Lens& lens = gbuffer.lens;
  // A sample of length l lands at most l * spread / (nearest - l) pixels away.
  const glm::vec2 outermost = glm::max(glm::abs(glm::vec2(tile.first) - lens.centre()),
                                       glm::abs(glm::vec2(tile.end) - lens.centre()));
  const float spread =
      glm::length(glm::vec2(lens.focal * std::max(lens.stretch, 1.0F), std::max(outermost.x, outermost.y)));
  const float sine = std::sqrt(std::max(1 - patch->cosine * patch->cosine, 0.0F) + 1e-6F);
  const Surroundings around(bounds, lens.size, tile, patch->plane);
  std::size_t kept = 0;
  for (std::size_t first = 0; first < offsets.size(); first += laneCount()) {
    const Floats across = hn::Load(kFloats, &shapes[0][first]);
    const Floats along = hn::Load(kFloats, &shapes[1][first]);
    const Floats length = hn::Load(kFloats, &shapes[2][first]);
    // The least and the greatest inverse depth of the sample. The bias is as good as a height of itself times
    // that.
    const Floats least = all(1) / (all(patch->farthest) + length);
    const Floats most = all(1) / (all(patch->nearest) - length);
    const Floats height = all(patch->lowest) + all(bias) * least +
                          all(patch->rise) * (along * all(patch->cosine) - across * all(sine));
    const auto isClear = hn::And(length + length < all(patch->nearest),
                                 around.within(length * all(spread) * most) + all(2e-5F) * most <
                                     height * hn::IfThenElse(height > all(0), least, most));
    for (auto bits = laneBits(hn::AndNot(isClear, hn::FirstN(kFloats, offsets.size() - first))); bits != 0;
         bits &= bits - 1)
      offsets[kept++] = offsets[first + std::countr_zero(bits)];
  }
  offsets.resize(kept);
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(dropProven);

Clearance::Clearance(const GBuffer& gbuffer, const OcclusionParams& params,
                     std::span<const glm::vec4> offsets)
    : gbuffer_(gbuffer), params_(params), offsets_(offsets), bounds_(gbuffer.depth) {
  for (Buffer<float>& lengths : shapes_) lengths.assign(offsets.size() + kMaxLanes, 0);
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    shapes_[0][i] = glm::length(glm::vec2(offsets[i])) * params.radius;
    shapes_[1][i] = offsets[i].z * params.radius;
    shapes_[2][i] = glm::length(offsets[i]) * params.radius;
  }
}

void Clearance::keepDoubtful(const Tile& tile, const std::optional<FlatTile>& flat,
                             std::vector<glm::vec4>& doubtful) const {
  doubtful.assign(offsets_.begin(), offsets_.end());
  HWY_DYNAMIC_DISPATCH(dropProven)(gbuffer_, bounds_, shapes_, params_.bias, tile, flat, doubtful);
}

}  // namespace ssao
#endif
