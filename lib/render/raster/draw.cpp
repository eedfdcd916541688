// The software rasteriser's first pass, which finds the nearest triangle at each sample of a band. It is the
// C++ counterpart of render/gl/passes/geometry.cpp, and follows the same rules for coplanar faces.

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
constexpr hn::Rebind<float, decltype(kDoubles)> kFloats;
constexpr hn::RebindToUnsigned<decltype(kFloats)> kUints;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;

HWY_INLINE int doubleLanes() {
  return static_cast<int>(hn::Lanes(kDoubles));
}

/// The tests and depth biases that a triangle needs in addition to the plain depth test.
struct DrawRules {
  const Material* alphaTested = nullptr;  ///< The material whose opacity is tested, if any.
  float minOpacity = 0;                   ///< The alpha test discards samples below this opacity.
  std::uint8_t coplanarGroup = 0;         ///< If not 0, only samples that show this group are drawn.
  double slopeOffset = 0;                 ///< A depth bias, in multiples of the depth's change per sample.
  double offset = 0;                      ///< A depth bias in model units. A positive bias is further away.
  double depthFactor = 1;                 ///< Multiplies the depth, as a relative bias.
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
  HWY_INLINE void fill() {
    // These are local copies. The compiler would have to reload members after every store.
    const EdgeFunctions edges = edges_;
    const Tile bounds = bounds_;
    const FillTarget target = makeTarget(bounds.first.y);
    if (bounds.end.x - bounds.first.x > kMaxNarrowWidth) {
      return forEachSpan([&](int y, int first, int end, const glm::dvec3& atRow) HWY_ATTR
                         __attribute__((always_inline)) {
                           for (int x = first - first % doubleLanes(); x < end; x += doubleLanes())
                             fillLanes<true>(edges, target, {x, y - bounds.first.y}, end, atRow);
                         });
    }
    const double bottom = scene_.projection.gridPositionOf(bounds.first).y;
    for (int x = bounds.first.x; x < bounds.end.x; x += doubleLanes()) {
      double gridY = bottom;
      for (int row = 0; row < bounds.end.y - bounds.first.y; ++row, gridY += kSubpixelSteps)
        fillLanes<false>(edges, target, {x, row}, bounds.end.x, edges.dy * gridY + edges.atCentre);
    }
  }

  /// Fills the triangle one sample at a time, with an alpha test or a depth bias.
  void fill(const DrawRules& rules) {
    forEachSpan([&](int y, int first, int end, const glm::dvec3& atRow) {
      for (int x = first; x < end; ++x) {
        const glm::dvec3 values = edgeValuesAt(x, atRow);
        if (isInside(values)) fillSample({x, y}, values * edges_.toBarycentric, rules);
      }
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
  };

  [[nodiscard]] HWY_INLINE FillTarget makeTarget(int y) const {
    const int row = y - band_.tile.first.y;
    return {.testDepths = band_.testDepths.row(row),
            .depths = band_.depths.row(row),
            .barycentric1 = band_.barycentric1.row(row),
            .barycentric2 = band_.barycentric2.row(row),
            .triangles = band_.triangles.row(row),
            .stride = band_.testDepths.stride(),
            .left = scene_.projection.gridPositionOf({0, 0}).x,
            .minEdgeValues = minEdgeValues_,
            .near = near_,
            .triangle = triangle_};
  }

  /// Returns whether every sample in the triangle's bounds already shows something in front of its nearest
  /// corner.
  [[nodiscard]] HWY_INLINE bool isHidden(const Projection::Vertices& vertices) const {
    const auto nearest =
        hn::Set(kFloats, std::min({vertices[0].depth, vertices[1].depth, vertices[2].depth}));
    for (int x = bounds_.first.x; x < bounds_.end.x; x += doubleLanes()) {
      auto farthest = hn::Zero(kFloats);
      for (int y = bounds_.first.y; y < bounds_.end.y; ++y)
        farthest = hn::Max(farthest, hn::LoadU(kFloats, band_.testDepths.row(y - band_.tile.first.y) + x));
      if (!hn::AllFalse(kFloats, hn::And(farthest >= nearest, hn::FirstN(kFloats, bounds_.end.x - x))))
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

  /// Calls `visit(y, first, end, atRow)` for the triangle's span in each row. A span is conservative, so it
  /// may include samples outside the triangle.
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
      if (first < end)
        visit(y, bounds_.first.x + static_cast<int>(first), bounds_.first.x + static_cast<int>(end), atRow);
    }
  }

  /// Draws one SIMD vector of samples, starting at `first` and stopping before column `end`. `first.y` is
  /// relative to the target's row. The early exits are used only for a wide triangle, where they are
  /// predictable.
  template <bool kIsWide>
  static HWY_INLINE void fillLanes(const EdgeFunctions& edges, const FillTarget& target, glm::ivec2 first,
                                   int end, const glm::dvec3& atRow) {
    const auto splat = [](double value) HWY_ATTR { return hn::Set(kDoubles, value); };
    // Evaluate the three edge functions.
    const auto gridX =
        hn::Iota(kDoubles, 0) * splat(kSubpixelSteps) + splat(target.left + first.x * kSubpixelSteps);
    const auto a = splat(edges.dx.x) * gridX + splat(atRow.x);
    const auto b = splat(edges.dx.y) * gridX + splat(atRow.y);
    const auto c = splat(edges.dx.z) * gridX + splat(atRow.z);
    const auto inside =
        hn::And(hn::And(a >= splat(target.minEdgeValues.x), b >= splat(target.minEdgeValues.y)),
                hn::And(c >= splat(target.minEdgeValues.z), hn::FirstN(kDoubles, end - first.x)));
    // Compute the perspective-correct barycentrics and the depth. A sample outside the triangle, or before
    // the near plane, gets a depth that fails the test.
    const auto inverseSum = splat(1) / (a * splat(edges.toBarycentric.x) + b * splat(edges.toBarycentric.y) +
                                        c * splat(edges.toBarycentric.z));
    const auto b1 = b * splat(edges.toBarycentric.y) * inverseSum;
    const auto b2 = c * splat(edges.toBarycentric.z) * inverseSum;
    const auto exactDepth = splat(edges.depths.x) + b1 * splat(edges.depths.y - edges.depths.x) +
                            b2 * splat(edges.depths.z - edges.depths.x);
    const auto depth = hn::DemoteTo(kFloats, hn::IfThenElse(hn::And(inside, exactDepth >= splat(target.near)),
                                                            exactDepth, splat(2 * kBackgroundDepth)));

    // Apply the depth test. At equal depths, the triangle with the lower index wins.
    const int index = first.y * target.stride + first.x;
    const auto testDepth = hn::LoadU(kFloats, target.testDepths + index);
    const auto triangle = hn::Set(kUints, target.triangle);
    auto wins = depth < testDepth;
    if (HWY_UNLIKELY(!hn::AllFalse(kFloats, depth == testDepth))) {
      const auto isEarlier =
          hn::BitCast(kInts, triangle) < hn::BitCast(kInts, hn::LoadU(kUints, target.triangles + index));
      wins = hn::Or(wins, hn::And(depth == testDepth, hn::RebindMask(kFloats, isEarlier)));
    }
    const auto storeAll = [&](const auto& store) HWY_ATTR __attribute__((always_inline)) {
      store(kFloats, depth, target.testDepths + index);
      store(kFloats, depth, target.depths + index);
      store(kFloats, hn::DemoteTo(kFloats, hn::CopySign(b1, splat(edges.facing))),
            target.barycentric1 + index);
      store(kFloats, hn::DemoteTo(kFloats, b2), target.barycentric2 + index);
      store(kUints, triangle, target.triangles + index);
    };
    if (kIsWide && hn::AllTrue(kFloats, wins))
      return storeAll([](auto tag, auto value, auto* to) HWY_ATTR { hn::StoreU(value, tag, to); });
    if (kIsWide && hn::AllFalse(kFloats, wins)) return;
    storeAll([&](auto tag, auto value, auto* to) HWY_ATTR {
      hn::StoreU(hn::IfThenElse(hn::RebindMask(tag, wins), value, hn::LoadU(tag, to)), tag, to);
    });
  }

  /// Draws one sample if it passes the tests in `rules`. `scaledBarycentrics` is proportional to the
  /// barycentrics.
  void fillSample(glm::ivec2 sample, const glm::dvec3& scaledBarycentrics, const DrawRules& rules) {
    const glm::ivec2 local = sample - band_.tile.first;
    const double sum = scaledBarycentrics.x + scaledBarycentrics.y + scaledBarycentrics.z;
    const double depth = glm::dot(scaledBarycentrics, edges_.depths) / sum;
    const glm::dvec3 depthPerEdgeValue =
        edges_.toBarycentric * (edges_.depths - depth) * (kSubpixelSteps / sum);
    const double slope = std::max(std::abs(glm::dot(depthPerEdgeValue, edges_.dx)),
                                  std::abs(glm::dot(depthPerEdgeValue, edges_.dy)));
    const auto testDepth =
        static_cast<float>(depth * rules.depthFactor + slope * rules.slopeOffset + rules.offset);
    const bool winsTie = rules.coplanarGroup == 0 && testDepth == band_.testDepths.at(local) &&
                         triangle_ < band_.triangles.at(local);
    if (!(depth >= near_ && (testDepth < band_.testDepths.at(local) || winsTie))) return;
    if (rules.coplanarGroup != 0 &&
        scene_.model.mesh.coplanarOrder(band_.triangles.at(local)).group != rules.coplanarGroup)
      return;
    const glm::vec2 barycentrics = glm::dvec2(scaledBarycentrics.y, scaledBarycentrics.z) / sum;
    if (rules.alphaTested != nullptr) {
      const UvFootprint footprint = scene_.rays.computeFootprint(
          sample, scene_.projection.cornersOf(triangle_), barycentrics, static_cast<float>(depth - near_));
      if (scene_.textures.evaluateOpacity({scene_.model.mesh, *rules.alphaTested, triangle_, footprint},
                                          ditherRank(sample, static_cast<float>(depth))) < rules.minOpacity)
        return;
    }
    band_.triangles.at(local) = triangle_;
    band_.testDepths.at(local) = testDepth;
    band_.depths.at(local) = static_cast<float>(depth);
    band_.barycentric1.at(local) = std::copysign(barycentrics.x, edges_.facing > 0 ? 1.0F : -1.0F);
    band_.barycentric2.at(local) = barycentrics.y;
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
/// `needsMaterial` is false if no material can cull or cut out a triangle.
void drawTriangle(const RasterScene& scene, std::uint32_t triangle, bool needsMaterial, DrawRules rules,
                  TriangleRasteriser& rasteriser, bool mayBeHidden = false) {
  const std::optional<bool> isFront = rasteriser.setUp(triangle, mayBeHidden);
  if (!isFront) return;
  const Mesh& mesh = scene.model.mesh;
  if (needsMaterial) {
    const Material& material = scene.model.triangleMaterial(triangle);
    rules.minOpacity =
        minOpacityInGBuffer(material, scene.params.includesGlass, scene.params.camera.ground.has_value());
    if (rules.minOpacity > 1 || (!*isFront && isCulled(material, scene.params.surface.cull))) return;
    if (!material.isOpaque()) rules.alphaTested = &material;
  }
  // Where two faces lie back to back, the front-facing one must win, so the other is pushed back.
  const bool isBackToBack = !*isFront && mesh.coplanarOrder(triangle).isBackToBack;
  const bool isPushedBack = isBackToBack || (mesh.hasDoubledFaces() && !*isFront);
  if (!isPushedBack && rules.alphaTested == nullptr && rules.coplanarGroup == 0) return rasteriser.fill();
  if (isPushedBack) {
    // This matches the polygon offset that the OpenGL pass gives such a face.
    rules.slopeOffset += 0.05;
    rules.depthFactor += 2e-6;
  }
  if (isBackToBack) rules.offset += CoplanarOrder::kBackFaceOffset * scene.model.placement.surfaceTolerance();
  rasteriser.fill(rules);
}

}  // namespace

void drawBand(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band) {
  const Mesh& mesh = scene.model.mesh;
  const bool needsMaterial = !isOpaque(scene.model) || scene.params.surface.cull != Cull::None;
  TriangleRasteriser rasteriser(scene, band);
  // Ties go to the lower index, so the drawing order does not matter. Back faces come last, because most of
  // them are hidden by then and can be skipped.
  Buffer<std::uint32_t> fronts(triangles.size());
  Buffer<std::uint32_t> backs(triangles.size());
  std::size_t backCount = 0;
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    scene.projection.prefetchAhead(triangles.subspan(i));
    fronts[i - backCount] = backs[backCount] = triangles[i];
    backCount += Projection::isBackFacing(scene.projection.verticesOf(triangles[i])) ? 1 : 0;
  }
  for (const std::uint32_t triangle : std::span(fronts).first(triangles.size() - backCount))
    drawTriangle(scene, triangle, needsMaterial, {}, rasteriser);
  for (const std::uint32_t triangle : std::span(backs).first(backCount))
    drawTriangle(scene, triangle, needsMaterial, {}, rasteriser, /*mayBeHidden=*/true);
  // Draw the upper layers of each coplanar group again, biased towards the eye. They are drawn only where
  // their group is already visible, so that the bias cannot bring a box's underside through its sides.
  for (const std::uint32_t triangle : mesh.coplanarOrders.empty() ? triangles.first(0) : triangles) {
    const auto [layer, group, isBackToBack] = mesh.coplanarOrder(triangle);
    if (layer > 0)
      drawTriangle(scene, triangle, needsMaterial,
                   {.coplanarGroup = group,
                    .slopeOffset = -0.02 * layer,
                    .offset = -4.0 * CoplanarOrder::kTolerance * layer},
                   rasteriser);
  }
  // Draw the ground's two triangles.
  for (std::uint32_t half = 0; half < 2 && scene.params.camera.ground; ++half) {
    if (rasteriser.setUp(mesh.triangleCount() + half, /*mayBeHidden=*/false)) rasteriser.fill();
  }
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(drawBand);

// Each row has room for a SIMD vector that starts at its last sample.
Band::Band(const Tile& area)
    : tile(area),
      triangles(
          Image2D<std::uint32_t>::filled(area.end - area.first + glm::ivec2(kMaxLanes, 0), kNoTriangle)),
      testDepths(Image2D<float>::filled(triangles.size(), kBackgroundDepth)),
      depths(testDepths),
      barycentric1(Image2D<float>::filled(triangles.size(), 0)),
      barycentric2(barycentric1) {}

void drawTriangles(const RasterScene& scene, std::span<const std::uint32_t> triangles, Band& band) {
  HWY_DYNAMIC_DISPATCH(drawBand)(scene, triangles, band);
}

}  // namespace ssao::raster
#endif
