// The twin of render/gl/passes/geometry.cpp.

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
constexpr hn::RebindToUnsigned<decltype(kFloats)> kWords;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;

HWY_INLINE int doubleLanes() {
  return static_cast<int>(hn::Lanes(kDoubles));
}

/// What makes a triangle need more than the depth test.
struct Rules {
  const Material* holed = nullptr;
  float leastOpacity = 0;  ///< Of that.
  std::uint8_t stack = 0;  ///< If not 0, it is drawn only over that.
  double slopeOffset = 0;  ///< Times the change of depth in one sample.
  double offset = 0;
  double depthFactor = 1;
};

class Scanner {
 public:
  Scanner(const Scene& scene, Band& band)
      : scene_(scene), band_(band), near_(scene.params.camera.nearPlane) {}

  /// Gives whether it is wound toward the eye, or nothing if it cannot show here.
  HWY_INLINE std::optional<bool> take(std::uint32_t triangle, bool mayBeHidden) {
    const Projection::Vertices vertices = scene_.projection.verticesOf(triangle);
    triangle_ = triangle;
    bounds_ = scene_.projection.boundsOf(triangle, vertices);
    bounds_.first.y = std::max(bounds_.first.y, band_.tile.first.y);
    bounds_.end.y = std::min(bounds_.end.y, band_.tile.end.y);
    if (bounds_.first.x >= bounds_.end.x || (mayBeHidden && isHidden(vertices))) return std::nullopt;
    edges_ = scene_.projection.edgesOf(triangle, vertices);
    if (edges_.facing == 0) return std::nullopt;
    // A sample right on an edge counts as lying a little to the right of it, or else above it.
    for (int i = 0; i < 3; ++i)
      least_[i] = (edges_.across[i] != 0 ? edges_.across[i] : edges_.up[i]) > 0
                      ? 0
                      : std::numeric_limits<double>::min();
    return edges_.facing > 0;
  }

  HWY_INLINE void fill() {
    // A copy, or each store would make the compiler load it again.
    const Edges edges = edges_;
    const Tile bounds = bounds_;
    const Target target = targetOf(bounds.first.y);
    if (bounds.end.x - bounds.first.x > kNarrow) {
      return forEachSpan([&](int y, int first, int end, const glm::dvec3& atRow) HWY_ATTR
                         __attribute__((always_inline)) {
                           for (int x = first - first % doubleLanes(); x < end; x += doubleLanes())
                             fillLanes<true>(edges, target, {x, y - bounds.first.y}, end, atRow);
                         });
    }
    const double bottom = scene_.projection.placeOf(bounds.first).y;
    for (int x = bounds.first.x; x < bounds.end.x; x += doubleLanes()) {
      double place = bottom;
      for (int row = 0; row < bounds.end.y - bounds.first.y; ++row, place += kSubsamples)
        fillLanes<false>(edges, target, {x, row}, bounds.end.x, edges.up * place + edges.atCentre);
    }
  }

  void fill(const Rules& rules) {
    forEachSpan([&](int y, int first, int end, const glm::dvec3& atRow) {
      for (int x = first; x < end; ++x) {
        const glm::dvec3 values = valuesAt(x, atRow);
        if (isInside(values)) fillSample({x, y}, values * edges_.toWeight, rules);
      }
    });
  }

 private:
  static constexpr int kNarrow = 16;

  /// The band's planes from one row on, and what else a fill reads for each sample.
  struct Target {
    float* ranks;
    float* depths;
    float* seconds;
    float* thirds;
    std::uint32_t* owners;
    int stride;
    int left;  ///< The place of the first column.
    glm::dvec3 least;
    double near;
    std::uint32_t triangle;
  };

  [[nodiscard]] HWY_INLINE Target targetOf(int y) const {
    const int row = y - band_.tile.first.y;
    return {band_.ranks.row(row),
            band_.depths.row(row),
            band_.secondWeights.row(row),
            band_.thirdWeights.row(row),
            band_.triangles.row(row),
            band_.ranks.stride(),
            scene_.projection.placeOf({0, 0}).x,
            least_,
            near_,
            triangle_};
  }

  /// Whether all that is drawn within its bounds lies in front of its nearest corner.
  [[nodiscard]] HWY_INLINE bool isHidden(const Projection::Vertices& vertices) const {
    const auto nearest =
        hn::Set(kFloats, std::min({vertices[0].depth, vertices[1].depth, vertices[2].depth}));
    for (int x = bounds_.first.x; x < bounds_.end.x; x += doubleLanes()) {
      auto farthest = hn::Zero(kFloats);
      for (int y = bounds_.first.y; y < bounds_.end.y; ++y)
        farthest = hn::Max(farthest, hn::LoadU(kFloats, band_.ranks.row(y - band_.tile.first.y) + x));
      if (!hn::AllFalse(kFloats, hn::And(farthest >= nearest, hn::FirstN(kFloats, bounds_.end.x - x))))
        return false;
    }
    return true;
  }

  [[nodiscard]] HWY_INLINE glm::dvec3 valuesAt(int x, const glm::dvec3& atRow) const {
    return edges_.across * static_cast<double>(scene_.projection.placeOf({x, 0}).x) + atRow;
  }

  [[nodiscard]] HWY_INLINE bool isInside(const glm::dvec3& values) const {
    return (static_cast<int>(values.x >= least_.x) & static_cast<int>(values.y >= least_.y) &
            static_cast<int>(values.z >= least_.z)) != 0;
  }

  /// A span may hold samples that are outside.
  template <typename Visit>
  HWY_INLINE void forEachSpan(const Visit& visit) const {
    const int width = bounds_.end.x - bounds_.first.x;
    for (int y = bounds_.first.y; y < bounds_.end.y; ++y) {
      const glm::dvec3 atRow =
          edges_.up * static_cast<double>(scene_.projection.placeOf({0, y}).y) + edges_.atCentre;
      double first = 0;
      double end = width;
      for (int i = 0; i < 3 && width > kNarrow; ++i) {
        const double value = valuesAt(bounds_.first.x, atRow)[i];
        if (edges_.across[i] > 0) first = std::max(first, -value / (edges_.across[i] * kSubsamples));
        if (edges_.across[i] < 0) end = std::min(end, 2 - value / (edges_.across[i] * kSubsamples));
      }
      if (first < end)
        visit(y, bounds_.first.x + static_cast<int>(first), bounds_.first.x + static_cast<int>(end), atRow);
    }
  }

  /// A vector of samples from `first` on, but none from the column `end` on. Branches pay only in a wide
  /// triangle, where they can be foreseen.
  template <bool kIsWide>
  static HWY_INLINE void fillLanes(const Edges& edges, const Target& target, glm::ivec2 first, int end,
                                   const glm::dvec3& atRow) {
    const auto all = [](double value) HWY_ATTR { return hn::Set(kDoubles, value); };
    const auto place = hn::Iota(kDoubles, 0) * all(kSubsamples) + all(target.left + first.x * kSubsamples);
    const auto a = all(edges.across.x) * place + all(atRow.x);
    const auto b = all(edges.across.y) * place + all(atRow.y);
    const auto c = all(edges.across.z) * place + all(atRow.z);
    const auto inside = hn::And(hn::And(a >= all(target.least.x), b >= all(target.least.y)),
                                hn::And(c >= all(target.least.z), hn::FirstN(kDoubles, end - first.x)));
    const auto share =
        all(1) / (a * all(edges.toWeight.x) + b * all(edges.toWeight.y) + c * all(edges.toWeight.z));
    const auto second = b * all(edges.toWeight.y) * share;
    const auto third = c * all(edges.toWeight.z) * share;
    const auto exact = all(edges.depths.x) + second * all(edges.depths.y - edges.depths.x) +
                       third * all(edges.depths.z - edges.depths.x);
    const auto depth = hn::DemoteTo(kFloats, hn::IfThenElse(hn::And(inside, exact >= all(target.near)), exact,
                                                            all(2 * kBackgroundDepth)));

    const int at = first.y * target.stride + first.x;
    const auto rank = hn::LoadU(kFloats, target.ranks + at);
    const auto triangle = hn::Set(kWords, target.triangle);
    auto wins = depth < rank;
    if (HWY_UNLIKELY(!hn::AllFalse(kFloats, depth == rank))) {
      const auto isEarlier =
          hn::BitCast(kInts, triangle) < hn::BitCast(kInts, hn::LoadU(kWords, target.owners + at));
      wins = hn::Or(wins, hn::And(depth == rank, hn::RebindMask(kFloats, isEarlier)));
    }
    const auto storeAll = [&](const auto& store) HWY_ATTR __attribute__((always_inline)) {
      store(kFloats, depth, target.ranks + at);
      store(kFloats, depth, target.depths + at);
      store(kFloats, hn::DemoteTo(kFloats, hn::CopySign(second, all(edges.facing))), target.seconds + at);
      store(kFloats, hn::DemoteTo(kFloats, third), target.thirds + at);
      store(kWords, triangle, target.owners + at);
    };
    if (kIsWide && hn::AllTrue(kFloats, wins))
      return storeAll([](auto tag, auto value, auto* to) HWY_ATTR { hn::StoreU(value, tag, to); });
    if (kIsWide && hn::AllFalse(kFloats, wins)) return;
    storeAll([&](auto tag, auto value, auto* to) HWY_ATTR {
      hn::StoreU(hn::IfThenElse(hn::RebindMask(tag, wins), value, hn::LoadU(tag, to)), tag, to);
    });
  }

  /// `shares` are in the proportions of the corners' weights.
  void fillSample(glm::ivec2 sample, const glm::dvec3& shares, const Rules& rules) {
    const glm::ivec2 local = sample - band_.tile.first;
    const double sum = shares.x + shares.y + shares.z;
    const double depth = glm::dot(shares, edges_.depths) / sum;
    const glm::dvec3 pull = edges_.toWeight * (edges_.depths - depth) * (kSubsamples / sum);
    const double slope =
        std::max(std::abs(glm::dot(pull, edges_.across)), std::abs(glm::dot(pull, edges_.up)));
    const auto rank =
        static_cast<float>(depth * rules.depthFactor + slope * rules.slopeOffset + rules.offset);
    const bool winsTie =
        rules.stack == 0 && rank == band_.ranks.at(local) && triangle_ < band_.triangles.at(local);
    if (!(depth >= near_ && (rank < band_.ranks.at(local) || winsTie))) return;
    if (rules.stack != 0 && scene_.model.mesh.stackingOf(band_.triangles.at(local)).stack != rules.stack)
      return;
    const glm::vec2 weights = glm::dvec2(shares.y, shares.z) / sum;
    if (rules.holed != nullptr) {
      const Footprint footprint = scene_.lines.footprint(sample, scene_.projection.cornersOf(triangle_),
                                                         weights, static_cast<float>(depth - near_));
      if (scene_.paint.opacityOf({scene_.model.mesh, *rules.holed, triangle_, footprint},
                                 ditherRank(sample, static_cast<float>(depth))) < rules.leastOpacity)
        return;
    }
    band_.triangles.at(local) = triangle_;
    band_.ranks.at(local) = rank;
    band_.depths.at(local) = static_cast<float>(depth);
    band_.secondWeights.at(local) = std::copysign(weights.x, edges_.facing > 0 ? 1.0F : -1.0F);
    band_.thirdWeights.at(local) = weights.y;
  }

  const Scene& scene_;
  Band& band_;
  double near_;
  std::uint32_t triangle_ = 0;
  Tile bounds_{};
  Edges edges_{};
  glm::dvec3 least_{};  ///< What each edge's function must reach.
};

void drawTriangle(const Scene& scene, std::uint32_t triangle, bool asksMaterial, Rules rules,
                  Scanner& scanner, bool mayBeHidden = false) {
  const std::optional<bool> isFront = scanner.take(triangle, mayBeHidden);
  if (!isFront) return;
  const Mesh& mesh = scene.model.mesh;
  if (asksMaterial) {
    const Material& material = scene.model.materialOf(triangle);
    rules.leastOpacity =
        leastOpacityDrawn(material, scene.params.stopsAtGlass, scene.params.camera.ground.has_value());
    if (rules.leastOpacity > 1 || (!*isFront && isCulled(material, scene.params.surface.cull))) return;
    if (!material.isOpaque()) rules.holed = &material;
  }
  // Where a face lies on its own reverse, the one that faces the eye must win.
  const bool isTwin = !*isFront && mesh.stackingOf(triangle).isTwin;
  const bool yields = isTwin || (mesh.hasDoubledFaces() && !*isFront);
  if (!yields && rules.holed == nullptr && rules.stack == 0) return scanner.fill();
  if (yields) {
    rules.slopeOffset += 0.05;
    rules.depthFactor += 2e-6;
  }
  if (isTwin) rules.offset += Stacking::kTwinRetreat * scene.model.placement.surfaceTolerance();
  scanner.fill(rules);
}

}  // namespace

void drawBand(const Scene& scene, std::span<const std::uint32_t> triangles, Band& band) {
  const Mesh& mesh = scene.model.mesh;
  const bool asksMaterial = !isOpaque(scene.model) || scene.params.surface.cull != Cull::None;
  Scanner scanner(scene, band);
  // Of two at one depth the earlier wins, so the order is free. Backs come last, since most are hidden by
  // then.
  Buffer<std::uint32_t> fronts(triangles.size());
  Buffer<std::uint32_t> backs(triangles.size());
  std::size_t backCount = 0;
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    scene.projection.lookAhead(triangles.subspan(i));
    fronts[i - backCount] = backs[backCount] = triangles[i];
    backCount += Projection::looksLikeBack(scene.projection.verticesOf(triangles[i])) ? 1 : 0;
  }
  for (const std::uint32_t triangle : std::span(fronts).first(triangles.size() - backCount))
    drawTriangle(scene, triangle, asksMaterial, {}, scanner);
  for (const std::uint32_t triangle : std::span(backs).first(backCount))
    drawTriangle(scene, triangle, asksMaterial, {}, scanner, true);
  // The upper faces of a stack come again, a little nearer, but only where the stack shows: a box's underside
  // must not come up through its sides.
  for (const std::uint32_t triangle : mesh.stacking.empty() ? triangles.first(0) : triangles) {
    const auto [layer, stack, isTwin] = mesh.stackingOf(triangle);
    if (layer > 0)
      drawTriangle(scene, triangle, asksMaterial,
                   {nullptr, 0, stack, -0.02 * layer, -4.0 * Stacking::kTolerance * layer}, scanner);
  }
  for (std::uint32_t half = 0; half < 2 && scene.params.camera.ground; ++half) {
    if (scanner.take(mesh.triangleCount() + half, false)) scanner.fill();
  }
}

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao::raster {

HWY_EXPORT(drawBand);

// With room for a vector that starts at the last sample.
Band::Band(const Tile& own)
    : tile(own),
      triangles(Plane<std::uint32_t>::filled(own.end - own.first + glm::ivec2(kMaxLanes, 0), kNoTriangle)),
      ranks(Plane<float>::filled(triangles.size(), kBackgroundDepth)),
      depths(ranks),
      secondWeights(Plane<float>::filled(triangles.size(), 0)),
      thirdWeights(secondWeights) {}

void draw(const Scene& scene, std::span<const std::uint32_t> triangles, Band& band) {
  HWY_DYNAMIC_DISPATCH(drawBand)(scene, triangles, band);
}

}  // namespace ssao::raster
#endif
