#include "occlusion/ssao/clearance.h"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "occlusion/ssao/clearance.cpp"
#include <hwy/foreach_target.h>

#include "occlusion/ssao/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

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

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(extremesOf);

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
    const glm::vec4 extremes = HWY_DYNAMIC_DISPATCH(extremesOf)(gbuffer, tile, normal, plane);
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
      : bounds_(bounds),
        tile_(tile),
        plane_(plane),
        first_(tile.first / kCell),
        last_((tile.end - 1) / kCell) {
    // A sample beyond the frame reads the pixel at its edge, which is nearer where the plane recedes outward.
    for (int axis = 0; axis < 2; ++axis)
      toEdge_[axis] = static_cast<float>(plane[axis] > 0 ? tile.first[axis] : size[axis] - tile.end[axis]);
  }

  /// For the pixels that are read from up to so far outside the tile. Calls must not go down in that.
  /// Infinite where looking would cost more than it spares.
  float within(float pixels) {
    constexpr float kFarthest = 7 * DepthBounds::kSquareSide;
    if (!(pixels < kFarthest)) return std::numeric_limits<float>::infinity();
    while (static_cast<float>(reach_) < pixels + 1) addRing();
    // The nearest pixel is at most half a pixel away along each axis; the rest is for rounding.
    constexpr float kStepToPixel = 0.55F;
    return excess_ + glm::dot(glm::abs(glm::vec2(plane_)), glm::max(pixels - toEdge_, 0.0F) + kStepToPixel);
  }

 private:
  static constexpr int kCell = DepthBounds::kCellSide;
  static constexpr int kRingsOfCells = 4;

  /// Rings of cells, and farther out rings of squares about one that holds the tile.
  void addRing() {
    const int ring = ++rings_;
    if (ring <= kRingsOfCells) {
      if (ring == 1) addFrame(bounds_.cells, first_, last_, 1);
      addFrame(bounds_.cells, first_ - ring, last_ + ring, 1);
      reach_ = ring * kCell;
    } else {
      const int cells = 4 * (ring - kRingsOfCells);
      addFrame(bounds_.squares, first_ - 1 - cells, first_ - 1 + cells, 4);
      reach_ = (1 + cells) * kCell;
    }
  }

  void addFrame(const Buffer<glm::vec3>& planes, glm::ivec2 low, glm::ivec2 high, int step) {
    const auto last = static_cast<float>(step * kCell - 1);
    const auto add = [&](int x, int y) {
      if (std::min(x, y) <= -step || x >= bounds_.counts.x || y >= bounds_.counts.y) return;
      const glm::ivec2 cell = glm::max(glm::ivec2(x, y), 0);
      const glm::vec3 above = planes[cell.y * bounds_.counts.x + cell.x] - plane_;
      const float atFirst = above.z - glm::dot(glm::vec2(plane_), glm::vec2(cell * kCell - tile_.first));
      excess_ = std::max(excess_,
                         atFirst + (above.x + std::abs(above.x) + above.y + std::abs(above.y)) * (last / 2));
    };
    for (int x = low.x; x <= high.x; x += step) {
      add(x, low.y);
      add(x, high.y);
    }
    for (int y = low.y + step; y < high.y; y += step) {
      add(low.x, y);
      add(high.x, y);
    }
  }

  const DepthBounds& bounds_;
  Tile tile_;
  glm::vec3 plane_;
  glm::ivec2 first_;
  glm::ivec2 last_;
  glm::vec2 toEdge_{};
  int rings_ = 0;
  int reach_ = 0;
  float excess_ = -std::numeric_limits<float>::infinity();
};

}  // namespace

Clearance::Clearance(const GBuffer& gbuffer, const OcclusionParams& params,
                     std::span<const glm::vec4> offsets)
    : gbuffer_(gbuffer), params_(params), offsets_(offsets), bounds_(gbuffer.depth) {
  for (const glm::vec4& offset : offsets)
    shapes_.push_back(glm::vec3(glm::length(glm::vec2(offset)), offset.z, glm::length(offset)) *
                      params.radius);
}

void Clearance::keepDoubtful(const Tile& tile, const std::optional<FlatTile>& flat,
                             std::vector<glm::vec4>& doubtful) const {
  const auto patch = patchOf(gbuffer_, tile, flat);
  if (!patch || !(patch->cosine > 0)) return doubtful.assign(offsets_.begin(), offsets_.end());
  const Lens& lens = gbuffer_.lens;
  // A sample of length l lands at most l * spread / (nearest - l) pixels away.
  const glm::vec2 outermost = glm::max(glm::abs(glm::vec2(tile.first) - lens.centre()),
                                       glm::abs(glm::vec2(tile.end) - lens.centre()));
  const float spread =
      glm::length(glm::vec2(lens.focal * std::max(lens.stretch, 1.0F), std::max(outermost.x, outermost.y)));
  const float sine = std::sqrt(std::max(1 - patch->cosine * patch->cosine, 0.0F) + 1e-6F);
  Surroundings around(bounds_, lens.size, tile, patch->plane);
  doubtful.clear();
  // From the shortest up.
  for (std::size_t i = offsets_.size(); i-- > 0;) {
    const auto [across, along, length] = std::array{shapes_[i].x, shapes_[i].y, shapes_[i].z};
    // The least and the greatest inverse depth of the sample. The bias is as good as a height of itself times
    // that.
    const float least = 1 / (patch->farthest + length);
    const float most = 1 / (patch->nearest - length);
    const float height =
        patch->lowest + patch->rise * (along * patch->cosine - across * sine) + params_.bias * least;
    const bool isClear = 2 * length < patch->nearest && around.within(length * spread * most) + 2e-5F * most <
                                                            height * (height > 0 ? least : most);
    if (!isClear) doubtful.push_back(offsets_[i]);
  }
  std::ranges::reverse(doubtful);
}

}  // namespace ssao
#endif
