// Draws triangles into a band one at a time, with consecutive samples in the SIMD lanes. It handles any
// triangle, while draw_small.cpp is faster for most small ones. It is the C++ counterpart of
// render/gl/passes/geometry.cpp, and follows the same rules for coplanar faces.

#include <cmath>
#include <limits>

#include "render/raster/band.h"
#include "scene/analysis/opacity.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/raster/draw.cpp"
#endif
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, 8> kDoubles;
constexpr hn::Rebind<float, decltype(kDoubles)> kHalfFloats;
constexpr hn::RebindToUnsigned<decltype(kHalfFloats)> kHalfUints;
constexpr hn::RebindToSigned<decltype(kHalfFloats)> kHalfInts;

HWY_INLINE int doubleLanes() {
  return static_cast<int>(hn::Lanes(kDoubles));
}

/// The tests and depth biases that a triangle needs in addition to the plain depth test.
struct DrawRules {
  bool isAlphaTested = false;
  float minOpacity = 0;            ///< The alpha test discards samples below this opacity.
  std::uint8_t coplanarGroup = 0;  ///< If not 0, only samples that show this group are drawn.
  double slopeOffset = 0;          ///< A depth bias, in multiples of the depth's change per sample.
  double offset = 0;               ///< A depth bias in model units. A positive bias is further away.
  double depthFactor = 1;          ///< Multiplies the depth, as a relative bias.
};

/// Draws triangles into a band. For each triangle, call setUp() and then one of the fill() functions.
class TriangleRasteriser {
 public:
  TriangleRasteriser(const RasterScene& scene, Band& band)
      : scene_(scene), band_(band), near_(scene.params.camera.nearPlane) {}

  /// Prepares a triangle for filling, and returns whether it is front-facing. It returns nothing if the
  /// triangle cannot show in the band. With `mayBeHidden`, it first checks whether the triangle is wholly
  /// hidden.
  HWY_INLINE std::optional<bool> setUp(std::uint32_t triangle, bool mayBeHidden) {
    const Projection::Vertices vertices = scene_.projection.verticesOf(triangle);
    triangle_ = triangle;
    bounds_ = scene_.projection.computeBounds(triangle, vertices);
    bounds_.first.y = std::max(bounds_.first.y, band_.tile.first.y);
    bounds_.end.y = std::min(bounds_.end.y, band_.tile.end.y);
    if (bounds_.first.x >= bounds_.end.x || (mayBeHidden && isHidden(vertices))) return std::nullopt;
    edges_ = scene_.projection.computeEdges(triangle, vertices);
    if (edges_.facing == 0) return std::nullopt;
    // The fill rule: a sample exactly on an edge counts as lying just to its right, or just above a
    // horizontal edge.
    for (int i = 0; i < 3; ++i)
      minEdgeValues_[i] =
          (edges_.dx[i] != 0 ? edges_.dx[i] : edges_.dy[i]) > 0 ? 0 : std::numeric_limits<double>::min();
    return edges_.facing > 0;
  }

  /// Fills the triangle with only the depth test, using SIMD.
  HWY_NOINLINE void fill() {
    // These are local copies. The compiler would have to reload members after every store.
    const EdgeFunctions edges = edges_;
    const Tile bounds = bounds_;
    const FillTarget target = makeTarget(bounds.first.y);
    if (bounds.end.x - bounds.first.x > kMaxNarrowWidth) {
      return forEachSpan([&](int y, int first, int end, const glm::dvec3& atRow) HWY_ATTR
                         __attribute__((always_inline)) {
                           const int row = y - bounds.first.y;
                           auto gridX = gridColumns(target, first);
                           for (; first + doubleLanes() <= end; first += doubleLanes()) {
                             fillLanes<true>(edges, target, {first, row}, end, gridX, atRow);
                             gridX = gridX + hn::Set(kDoubles, kSubpixelSteps * doubleLanes());
                           }
                           if (first < end) fillLanes<false>(edges, target, {first, row}, end, gridX, atRow);
                         });
    }
    const double bottom = scene_.projection.gridPositionOf(bounds.first).y;
    for (int x = bounds.first.x; x < bounds.end.x; x += doubleLanes()) {
      double gridY = bottom;
      for (int row = 0; row < bounds.end.y - bounds.first.y; ++row, gridY += kSubpixelSteps)
        fillLanes<false>(edges, target, {x, row}, bounds.end.x, gridColumns(target, x),
                         edges.dy * gridY + edges.atCentre);
    }
  }

  /// Fills the triangle one sample at a time, with an alpha test or a depth bias.
  void fill(const DrawRules& rules) {
    forEachSpan([&](int y, int first, int end, const glm::dvec3& atRow) {
      for (int x = first; x < end; ++x)
        fillSample({x, y}, edgeValuesAt(x, atRow) * edges_.toBarycentric, rules);
    });
  }

 private:
  /// A triangle up to this many samples wide is filled over its whole bounding box, without finding spans.
  static constexpr int kMaxNarrowWidth = 16;

  /// Pointers to one row of the band's images, and the other values that fillLanes() reads.
  struct FillTarget {
    float* testDepths;
    float* depths;
    float* barycentric1;
    float* barycentric2;
    std::uint32_t* triangles;
    int stride;
    int left;  ///< The x of the frame's first column on the subpixel grid.
    glm::dvec3 minEdgeValues;
    double near;
    std::uint32_t triangle;
    float facing;  ///< 1 for a front face, and -1 for a back face.
    bool needsBarycentrics;
  };

  [[nodiscard]] HWY_INLINE FillTarget makeTarget(int y) const {
    const int row = band_.indexOf({0, y});
    return {.testDepths = band_.testDepths + row,
            .depths = band_.depths + row,
            .barycentric1 = band_.barycentric1 + row,
            .barycentric2 = band_.barycentric2 + row,
            .triangles = band_.triangles + row,
            .stride = band_.stride,
            .left = scene_.projection.gridPositionOf({0, 0}).x,
            .minEdgeValues = minEdgeValues_,
            .near = near_,
            .triangle = triangle_,
            .facing = edges_.facing > 0 ? 1.0F : -1.0F,
            .needsBarycentrics = scene_.needsBarycentrics()};
  }

  /// Returns whether every sample in the triangle's bounds already shows something in front of its nearest
  /// corner.
  [[nodiscard]] HWY_INLINE bool isHidden(const Projection::Vertices& vertices) const {
    const auto nearest =
        hn::Set(kHalfFloats, std::min({vertices[0].depth, vertices[1].depth, vertices[2].depth}));
    for (int x = bounds_.first.x; x < bounds_.end.x; x += doubleLanes()) {
      auto farthest = hn::Zero(kHalfFloats);
      for (int y = bounds_.first.y; y < bounds_.end.y; ++y)
        farthest = hn::Max(farthest, hn::LoadU(kHalfFloats, band_.testDepths + band_.indexOf({x, y})));
      if (!hn::AllFalse(kHalfFloats,
                        hn::And(farthest >= nearest, hn::FirstN(kHalfFloats, bounds_.end.x - x))))
        return false;
    }
    return true;
  }

  /// Evaluates the three edge functions at column `x`. `atRow` holds their values in this row at grid x = 0.
  [[nodiscard]] HWY_INLINE glm::dvec3 edgeValuesAt(int x, const glm::dvec3& atRow) const {
    return edges_.dx * static_cast<double>(scene_.projection.gridPositionOf({x, 0}).x) + atRow;
  }

  [[nodiscard]] HWY_INLINE bool isInside(const glm::dvec3& values) const {
    return (static_cast<int>(values.x >= minEdgeValues_.x) & static_cast<int>(values.y >= minEdgeValues_.y) &
            static_cast<int>(values.z >= minEdgeValues_.z)) != 0;
  }

  /// Calls `visit(y, first, end, atRow)` for the triangle's span in each row, which holds exactly the samples
  /// that it covers.
  template <typename Visit>
  HWY_INLINE void forEachSpan(const Visit& visit) const {
    const int width = bounds_.end.x - bounds_.first.x;
    for (int y = bounds_.first.y; y < bounds_.end.y; ++y) {
      const glm::dvec3 atRow =
          edges_.dy * static_cast<double>(scene_.projection.gridPositionOf({0, y}).y) + edges_.atCentre;
      double first = 0;
      double end = width;
      for (int i = 0; i < 3 && width > kMaxNarrowWidth; ++i) {
        const double value = edgeValuesAt(bounds_.first.x, atRow)[i];
        if (edges_.dx[i] > 0) first = std::max(first, -value / (edges_.dx[i] * kSubpixelSteps));
        if (edges_.dx[i] < 0) end = std::min(end, 2 - value / (edges_.dx[i] * kSubpixelSteps));
      }
      if (!(first < end)) continue;
      // That estimate is conservative. The edge functions are monotonic, so only its ends can lie outside.
      int left = bounds_.first.x + static_cast<int>(first);
      int right = bounds_.first.x + static_cast<int>(end);
      while (left < right && !isInside(edgeValuesAt(left, atRow))) ++left;
      while (left < right && !isInside(edgeValuesAt(right - 1, atRow))) --right;
      visit(y, left, right, atRow);
    }
  }

  /// Returns the x on the subpixel grid of consecutive columns, from `x` on.
  static HWY_INLINE hn::Vec<decltype(kDoubles)> gridColumns(const FillTarget& target, int x) {
    return hn::Iota(kDoubles, 0) * hn::Set(kDoubles, kSubpixelSteps) +
           hn::Set(kDoubles, target.left + x * kSubpixelSteps);
  }

  /// Draws one SIMD vector of samples, starting at `first` and stopping before column `end`. `first.y` is
  /// relative to the target's row. `kIsInterior` says that the triangle covers all lanes. The early exits are
  /// used only then, because they are unpredictable elsewhere.
  template <bool kIsInterior>
  static HWY_INLINE void fillLanes(const EdgeFunctions& edges, const FillTarget& target, glm::ivec2 first,
                                   int end, hn::Vec<decltype(kDoubles)> gridX, const glm::dvec3& atRow) {
    const auto splat = [](double value) HWY_ATTR { return hn::Set(kDoubles, value); };
    // Evaluate the three edge functions.
    const auto a = splat(edges.dx.x) * gridX + splat(atRow.x);
    const auto b = splat(edges.dx.y) * gridX + splat(atRow.y);
    const auto c = splat(edges.dx.z) * gridX + splat(atRow.z);
    // Compute the perspective-correct barycentrics and the depth. A sample outside the triangle, or before
    // the near plane, gets a depth that fails the test.
    const auto inverseSum = splat(1) / (a * splat(edges.toBarycentric.x) + b * splat(edges.toBarycentric.y) +
                                        c * splat(edges.toBarycentric.z));
    const auto b1 = b * splat(edges.toBarycentric.y) * inverseSum;
    const auto b2 = c * splat(edges.toBarycentric.z) * inverseSum;
    const auto exactDepth = splat(edges.depths.x) + b1 * splat(edges.depths.y - edges.depths.x) +
                            b2 * splat(edges.depths.z - edges.depths.x);
    auto isDrawn = exactDepth >= splat(target.near);
    if constexpr (!kIsInterior) {
      isDrawn = hn::And(
          hn::And(a >= splat(target.minEdgeValues.x), b >= splat(target.minEdgeValues.y)),
          hn::And(hn::And(c >= splat(target.minEdgeValues.z), isDrawn), hn::FirstN(kDoubles, end - first.x)));
    }
    const auto depth =
        hn::DemoteTo(kHalfFloats, hn::IfThenElse(isDrawn, exactDepth, splat(2 * kBackgroundDepth)));

    // Apply the depth test. At equal depths, the triangle with the lower index wins.
    const int index = first.y * target.stride + first.x;
    const auto testDepth = hn::LoadU(kHalfFloats, target.testDepths + index);
    const auto triangle = hn::Set(kHalfUints, target.triangle);
    auto wins = depth < testDepth;
    const auto storeAll = [&](const auto& store) HWY_ATTR __attribute__((always_inline)) {
      store(kHalfFloats, depth, target.testDepths + index);
      store(kHalfFloats, depth, target.depths + index);
      store(kHalfUints, triangle, target.triangles + index);
      if (!target.needsBarycentrics) return;
      store(kHalfFloats, hn::CopySign(hn::DemoteTo(kHalfFloats, b1), hn::Set(kHalfFloats, target.facing)),
            target.barycentric1 + index);
      store(kHalfFloats, hn::DemoteTo(kHalfFloats, b2), target.barycentric2 + index);
    };
    if (kIsInterior && HWY_LIKELY(hn::AllTrue(kHalfFloats, wins)))
      return storeAll([](auto tag, auto value, auto* to) HWY_ATTR { hn::StoreU(value, tag, to); });
    if (kIsInterior && hn::AllTrue(kHalfFloats, depth > testDepth)) return;
    if (HWY_UNLIKELY(!hn::AllFalse(kHalfFloats, depth == testDepth))) {
      const auto isEarlier = hn::BitCast(kHalfInts, triangle) <
                             hn::BitCast(kHalfInts, hn::LoadU(kHalfUints, target.triangles + index));
      wins = hn::Or(wins, hn::And(depth == testDepth, hn::RebindMask(kHalfFloats, isEarlier)));
    }
    storeAll([&](auto tag, auto value, auto* to) HWY_ATTR {
      hn::StoreU(hn::IfThenElse(hn::RebindMask(tag, wins), value, hn::LoadU(tag, to)), tag, to);
    });
  }

  /// Draws one sample if it passes the tests in `rules`. `scaledBarycentrics` is proportional to the
  /// barycentrics.
  void fillSample(glm::ivec2 sample, const glm::dvec3& scaledBarycentrics, const DrawRules& rules) {
    const int index = band_.indexOf(sample);
    const double sum = scaledBarycentrics.x + scaledBarycentrics.y + scaledBarycentrics.z;
    const double depth = glm::dot(scaledBarycentrics, edges_.depths) / sum;
    const glm::dvec3 depthPerEdgeValue =
        edges_.toBarycentric * (edges_.depths - depth) * (kSubpixelSteps / sum);
    const double slope = std::max(std::abs(glm::dot(depthPerEdgeValue, edges_.dx)),
                                  std::abs(glm::dot(depthPerEdgeValue, edges_.dy)));
    const auto testDepth =
        static_cast<float>(depth * rules.depthFactor + slope * rules.slopeOffset + rules.offset);
    const bool winsTie = rules.coplanarGroup == 0 && testDepth == band_.testDepths[index] &&
                         triangle_ < band_.triangles[index];
    if (!(depth >= near_ && (testDepth < band_.testDepths[index] || winsTie))) return;
    if (rules.coplanarGroup != 0 &&
        scene_.model.coplanarOrder(band_.triangles[index]).group != rules.coplanarGroup)
      return;
    const glm::vec2 barycentrics = glm::dvec2(scaledBarycentrics.y, scaledBarycentrics.z) / sum;
    if (rules.isAlphaTested) {
      const UvFootprint footprint = scene_.rays.computeFootprint(
          sample, scene_.model.trianglePositions(triangle_), barycentrics, static_cast<float>(depth - near_));
      if (scene_.textures.evaluateOpacity(surfaceAt(scene_.model, triangle_, footprint),
                                          ditherRank(sample, static_cast<float>(depth))) < rules.minOpacity)
        return;
    }
    band_.triangles[index] = triangle_;
    band_.testDepths[index] = testDepth;
    band_.depths[index] = static_cast<float>(depth);
    band_.barycentric1[index] = std::copysign(barycentrics.x, edges_.facing > 0 ? 1.0F : -1.0F);
    band_.barycentric2[index] = barycentrics.y;
  }

  const RasterScene& scene_;
  Band& band_;
  double near_;
  std::uint32_t triangle_ = 0;
  Tile bounds_{};
  EdgeFunctions edges_{};
  glm::dvec3 minEdgeValues_{};  ///< A sample is inside if each edge function is at least this.
};

/// Draws one triangle of the mesh, after adding to `rules` what its material and its facing require.
void drawTriangle(const RasterScene& scene, std::uint32_t triangle, DrawRules rules,
                  TriangleRasteriser& rasteriser, bool mayBeHidden = false) {
  const std::optional<bool> isFront = rasteriser.setUp(triangle, mayBeHidden);
  if (!isFront) return;
  if (scene.needsMaterials) {
    const Material& material = scene.model.triangleMaterial(triangle);
    rules.minOpacity =
        minOpacityInGBuffer(material, scene.params.includesGlass, scene.params.camera.ground.has_value());
    if (rules.minOpacity > 1 || (!*isFront && isCulled(material, scene.params.surface.cull))) return;
    rules.isAlphaTested = !material.isOpaque();
  }
  // Where two faces lie back to back, the front-facing one must win, so the other is pushed back.
  const bool isBackToBack = !*isFront && scene.model.coplanarOrder(triangle).isBackToBack;
  const bool isPushedBack =
      isBackToBack || (!*isFront && scene.model.instanceOf(triangle).mesh->hasDoubledFaces());
  if (!isPushedBack && !rules.isAlphaTested && rules.coplanarGroup == 0) return rasteriser.fill();
  if (isPushedBack) {
    // This matches the polygon offset that the OpenGL pass gives such a face.
    rules.slopeOffset += 0.05;
    rules.depthFactor += 2e-6;
  }
  if (isBackToBack) rules.offset += CoplanarOrder::kBackFaceOffset * scene.model.placement.surfaceTolerance();
  rasteriser.fill(rules);
}

}  // namespace

void drawOneByOne(const RasterScene& scene, std::span<const std::uint32_t> triangles, bool mayBeHidden,
                  Band& band) {
  TriangleRasteriser rasteriser(scene, band);
  for (const std::uint32_t triangle : triangles) drawTriangle(scene, triangle, {}, rasteriser, mayBeHidden);
}

// A layer is drawn only where its group is already visible, so that the bias cannot bring a box's underside
// through its sides.
void drawWithLayerBias(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band) {
  TriangleRasteriser rasteriser(scene, band);
  for (const std::uint32_t triangle : triangles) {
    const auto [layer, group, isBackToBack] = scene.model.coplanarOrder(triangle);
    drawTriangle(scene, triangle,
                 {.coplanarGroup = group,
                  .slopeOffset = -0.02 * layer,
                  .offset = -4.0 * CoplanarOrder::kTolerance * layer},
                 rasteriser);
  }
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(drawOneByOne);
HWY_EXPORT(drawWithLayerBias);

void drawGeneralTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles,
                          bool mayBeHidden, Band& band) {
  HWY_DYNAMIC_DISPATCH(drawOneByOne)(scene, triangles, mayBeHidden, band);
}

void drawCoplanarLayers(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band) {
  HWY_DYNAMIC_DISPATCH(drawWithLayerBias)(scene, triangles, band);
}

}  // namespace ssao::raster
#endif
