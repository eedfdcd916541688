// A body is a connected piece of the mesh, and a patch is a part of a body that has a consistent winding. A
// few rays from both sides of each patch show which side is enclosed by its own body. That test alone would
// also reverse the walls of a room, so a body that contains other objects, such as furniture, is left as it
// is.

#include "bake/sampling/winding.h"

#include "bake/sampling/bake_point.h"
#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"

namespace ssao::bake {
namespace {

using Index = std::uint32_t;

struct BodyBounds {
  glm::vec3 low{std::numeric_limits<float>::max()};
  glm::vec3 high{std::numeric_limits<float>::lowest()};

  [[nodiscard]] bool contains(const BodyBounds& other) const {
    const float slack = 0.01F * glm::distance(low, high);
    return glm::all(glm::lessThan(low - slack, other.low)) &&
           glm::all(glm::lessThan(other.high, high + slack));
  }

  [[nodiscard]] bool nearlyEquals(float distance, const BodyBounds& other) const {
    return glm::distance(low, other.low) <= distance && glm::distance(high, other.high) <= distance;
  }
};

/// What the rays from one side of a patch hit. The floats are fractions of those rays.
struct SideHits {
  float escaped = 0;
  float ownBody = 0;  ///< The rays that hit the patch's own body, or the ground.
  float otherBodies = 0;
  Index enclosingBody = kNoIndex;  ///< A body that surrounds the patch, and whose front the rays hit.
  bool seesBackOfEnclosure = false;

  [[nodiscard]] bool isEnclosed() const { return escaped < 0.12F && ownBody >= 0.5F; }
};

struct WindingPatch {
  std::span<const Index> triangles;
  double area = 0;
  SideHits front = {};
  SideHits back = {};

  [[nodiscard]] bool facesIn() const { return front.isEnclosed() && !back.isEnclosed(); }
  [[nodiscard]] bool facesOut() const { return back.isEnclosed() && !front.isEnclosed(); }
};

/// Groups triangles into patches. Two triangles are joined at an edge if they are the only two that share it,
/// and traverse it in opposite directions.
DisjointSets joinAtEdges(const Buffer<Index>& corners) {
  std::vector<std::pair<std::uint64_t, Index>> edges(corners.size());
  for (Index corner = 0; corner < corners.size(); ++corner) {
    const auto [low, high] = std::minmax(corners[corner], corners[nextCorner(corner)]);
    edges[corner] = {std::uint64_t{low} << 32U | high, corner};
  }
  std::ranges::sort(edges);
  DisjointSets patches(corners.size() / 3);
  for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
    while (end < edges.size() && edges[end].first == edges[first].first) ++end;
    if (end == first + 2 && corners[edges[first].second] != corners[edges[first + 1].second])
      patches.join(edges[first].second / 3, edges[first + 1].second / 3);
  }
  return patches;
}

class WindingAnalysis {
 public:
  explicit WindingAnalysis(const Occluders& occluders)
      : occluders_(occluders), mesh_(occluders.scene().model().mesh()) {
    const auto [positions, corners] = weldPositions(mesh_.positions, mesh_.indices);
    findBodies(corners, positions);
    findPatches(corners);
  }

  std::vector<bool> run(bool isSeenFromOutside) {
    std::vector<bool> isReversed(mesh_.triangleCount());
    for (std::size_t triangle = 0; triangle < isReversed.size(); ++triangle)
      isReversed[triangle] = occluders_.isOutlineHull(triangle);
    parallelFor(patches_.size(),
                [&](std::size_t i) { patches_[i].front = probeSide(patches_[i], /*fromBack=*/false); });
    const auto mayFlipSheet = [&](const WindingPatch& patch) {
      return isSeenFromOutside && mayBeSheetFacingIn(patch);
    };
    const bool anyIsEnclosed =
        std::ranges::any_of(patches_, [](const WindingPatch& patch) { return patch.front.isEnclosed(); });
    if (!anyIsEnclosed && std::ranges::none_of(patches_, mayFlipSheet)) return isReversed;
    parallelFor(patches_.size(), [&](std::size_t i) {
      if (anyIsEnclosed || mayFlipSheet(patches_[i]))
        patches_[i].back = probeSide(patches_[i], /*fromBack=*/true);
    });

    // A body is a room if it faces a correctly wound solid inside it, from which few rays escape.
    std::vector<bool> isRoom(bodies_.size());
    for (const WindingPatch& patch : patches_) {
      const SideHits& front = patch.front;
      if (patch.facesOut() && front.enclosingBody != kNoIndex && !front.seesBackOfEnclosure &&
          front.escaped <= 0.25F)
        isRoom[front.enclosingBody] = true;
    }
    const auto isInsideOut = [&](const WindingPatch& patch) {
      return patch.facesIn() && !isRoom[bodyOf_[patch.triangles[0]]];
    };
    // The balance is positive if most of the solids, by area, are inside out.
    double balance = 0;
    for (const WindingPatch& patch : patches_)
      balance += (isInsideOut(patch) ? patch.area : 0) - (patch.facesOut() ? patch.area : 0);
    for (const WindingPatch& patch : patches_) {
      // A sheet has no inside. If most solids are reversed, so is the sheet, unless its front faces them.
      const bool followsSolids =
          balance > 0 && !patch.facesOut() && patch.back.otherBodies > patch.front.otherBodies;
      const bool showsItsBack = mayFlipSheet(patch) && !isRoom[bodyOf_[patch.triangles[0]]] &&
                                patch.back.escaped > 2 * patch.front.escaped + 0.1F;
      for (const Index triangle : patch.triangles)
        isReversed[triangle] = isInsideOut(patch) || followsSolids || showsItsBack;
    }
    return isReversed;
  }

 private:
  /// Returns whether a patch could be a panel that is wound the wrong way, which a two-sided material hides.
  /// A patch of one triangle is excluded, because it is usually one copy of a doubled face, whose other copy
  /// serves the other side.
  [[nodiscard]] bool mayBeSheetFacingIn(const WindingPatch& patch) const {
    return patch.triangles.size() > 1 && patch.area < totalArea_ / 2 && patch.front.escaped < 0.45F &&
           !occluders_.scene().model().triangleMaterial(patch.triangles[0]).isSingleSided;
  }

  void findBodies(const Buffer<Index>& corners, const Buffer<glm::vec3>& positions) {
    Buffer<Index> pieces = corners;
    bodies_.resize(labelConnectedComponents(pieces, positions.size()));
    for (std::size_t i = 0; i < pieces.size(); i += 3) bodyOf_.push_back(pieces[i]);
    for (std::size_t i = 0; i < corners.size(); ++i) {
      BodyBounds& body = bodies_[bodyOf_[i / 3]];
      body = {glm::min(body.low, positions[corners[i]]), glm::max(body.high, positions[corners[i]])};
    }
  }

  void findPatches(const Buffer<Index>& corners) {
    auto patchOf = identityIndices<std::vector<Index>>(mesh_.triangleCount());
    triangles_ = patchOf;
    std::erase_if(triangles_, [&](Index triangle) {
      return mesh_.triangleArea(triangle) == 0 || occluders_.isOutlineHull(triangle);
    });
    joinAtEdges(corners).numberSets(patchOf);
    std::ranges::stable_sort(triangles_, [&](Index a, Index b) { return patchOf[a] < patchOf[b]; });
    for (std::size_t first = 0, end = 0; first < triangles_.size(); first = end) {
      WindingPatch& patch = patches_.emplace_back();
      while (end < triangles_.size() && patchOf[triangles_[end]] == patchOf[triangles_[first]])
        patch.area += mesh_.triangleArea(triangles_[end++]);
      patch.triangles = {&triangles_[first], end - first};
      totalArea_ += patch.area;
    }
  }

  /// Casts one ray from each of a number of points, which are spread over one side of the patch by area.
  [[nodiscard]] SideHits probeSide(const WindingPatch& patch, bool fromBack) const {
    // Larger patches get more rays, from 1 to 32 batches.
    const auto count =
        RayBatch::kSize * static_cast<std::size_t>(std::clamp(4096 * patch.area / totalArea_, 1.0, 32.0));
    RaySampler sampler(1, 1);
    RayBatch::Lanes<SurfacePoint> points;
    SideHits sideHits;
    const Index* triangle = patch.triangles.data();
    double cumulativeArea = mesh_.triangleArea(*triangle);
    for (Index i = 0; i < count; ++i) {
      while (cumulativeArea < patch.area * (i + 0.5) / static_cast<double>(count) &&
             triangle != &patch.triangles.back())
        cumulativeArea += mesh_.triangleArea(*++triangle);
      // Take the next point of the R2 low-discrepancy sequence, and fold it into the triangle.
      glm::vec2 barycentrics = glm::fract(0.3F + static_cast<float>(i) * glm::vec2(0.7548777F, 0.5698403F));
      if (barycentrics.x + barycentrics.y > 1) barycentrics = 1.0F - barycentrics;
      points[i % points.size()] =
          makeRayOrigin(occluders_, {*triangle, barycentrics, mortonToGrid(i)}, fromBack);
      if ((i + 1) % points.size() != 0) continue;
      occluders_.liftAboveDuplicateFaces(points, std::numeric_limits<float>::max());
      RayBatch rays = makeRayBatch(points, std::numeric_limits<float>::max(), sampler);
      sampler.drawDirections(0, rays.directions);
      const RayHits hits = occluders_.firstHits(rays);
      for (std::size_t lane = 0; lane < points.size(); ++lane)
        recordHit(hits.at(lane), bodyOf_[*triangle], 1 / static_cast<float>(count), sideHits);
    }
    return sideHits;
  }

  /// Returns whether two bodies are the same one, or copies that differ only by rounding.
  [[nodiscard]] bool areSameBody(Index body, Index other) const {
    return body == other || bodies_[body].nearlyEquals(
                                2 * occluders_.scene().model().placement.surfaceTolerance(), bodies_[other]);
  }

  void recordHit(const RayHit& hit, Index body, float weight, SideHits& sideHits) const {
    if (hit.triangle == kNoTriangle) {
      sideHits.escaped += weight;
    } else if (occluders_.scene().model().isGround(hit.triangle) ||
               areSameBody(bodyOf_[hit.triangle], body)) {
      sideHits.ownBody += weight;
    } else {
      sideHits.otherBodies += weight;
      if (!bodies_[bodyOf_[hit.triangle]].contains(bodies_[body])) return;
      if (hit.isFront) sideHits.enclosingBody = bodyOf_[hit.triangle];
      sideHits.seesBackOfEnclosure = sideHits.seesBackOfEnclosure || !hit.isFront;
    }
  }

  const Occluders& occluders_;
  const Mesh& mesh_;
  std::vector<Index> bodyOf_;  ///< The body of each triangle.
  std::vector<BodyBounds> bodies_;
  std::vector<Index> triangles_;  ///< The triangles of all patches, sorted by patch.
  std::vector<WindingPatch> patches_;
  double totalArea_ = 0;
};

}  // namespace

std::vector<bool> findReversedTriangles(const Occluders& occluders, Side side) {
  const Model& model = occluders.scene().model();
  if (side == Side::Front || side == Side::Back)
    return std::vector<bool>(model.mesh().triangleCount(), side == Side::Back);
  const auto analyse = [&] { return WindingAnalysis(occluders).run(side == Side::Outside); };
  // Simplifying asks twice about the original model, and the analysis can take seconds, so it is cached.
  return side == Side::Outside && !model.hasGround() ? model.memo.get("sides", analyse) : analyse();
}

}  // namespace ssao::bake
