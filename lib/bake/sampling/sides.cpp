// A body is a connected piece of the mesh, and a patch is a part of one that is wound the same way
// throughout. A few rays from both sides of each patch tell which side is shut in by its own body. That alone
// would turn a room inside out too, so a body that has furniture in it stays as it is.

#include "bake/sampling/sides.h"

#include "bake/sampling/points.h"
#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"

namespace ssao::bake {
namespace {

using Index = std::uint32_t;

struct Bounds {
  glm::vec3 low{std::numeric_limits<float>::max()};
  glm::vec3 high{std::numeric_limits<float>::lowest()};

  [[nodiscard]] bool holds(const Bounds& other) const {
    const float slack = 0.01F * glm::distance(low, high);
    return glm::all(glm::lessThan(low - slack, other.low)) &&
           glm::all(glm::lessThan(other.high, high + slack));
  }

  [[nodiscard]] bool isWithin(float distance, const Bounds& other) const {
    return glm::distance(low, other.low) <= distance && glm::distance(high, other.high) <= distance;
  }
};

/// What the rays from one side of a patch met, as shares of them.
struct Outlook {
  float escaped = 0;
  float own = 0;  ///< Its own body, or the ground.
  float others = 0;
  Index host = kNoIndex;  ///< A body around it that turns its front to it.
  bool seesBackOfHost = false;

  [[nodiscard]] bool isShutIn() const { return escaped < 0.12F && own >= 0.5F; }
};

struct Patch {
  std::span<const Index> triangles;
  double area = 0;
  Outlook front = {};
  Outlook back = {};

  [[nodiscard]] bool facesIn() const { return front.isShutIn() && !back.isShutIn(); }
  [[nodiscard]] bool facesOut() const { return back.isShutIn() && !front.isShutIn(); }
};

/// Joins the triangles at each edge that just two of them share, in opposite directions.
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

class Survey {
 public:
  explicit Survey(const Occluders& occluders) : occluders_(occluders), mesh_(occluders.scene().model().mesh) {
    const auto [places, corners] = weld(mesh_.positions, mesh_.indices);
    findBodies(corners, places);
    findPatches(corners);
  }

  std::vector<bool> run(bool isSeenFromOutside) {
    std::vector<bool> isReversed(mesh_.triangleCount());
    for (std::size_t triangle = 0; triangle < isReversed.size(); ++triangle)
      isReversed[triangle] = occluders_.isHull(triangle);
    parallelFor(patches_.size(), [&](std::size_t i) { patches_[i].front = look(patches_[i], false); });
    const auto mayTurnOutward = [&](const Patch& patch) {
      return isSeenFromOutside && mayBeSheetFacingIn(patch);
    };
    const bool anyIsShutIn =
        std::ranges::any_of(patches_, [](const Patch& patch) { return patch.front.isShutIn(); });
    if (!anyIsShutIn && std::ranges::none_of(patches_, mayTurnOutward)) return isReversed;
    parallelFor(patches_.size(), [&](std::size_t i) {
      if (anyIsShutIn || mayTurnOutward(patches_[i])) patches_[i].back = look(patches_[i], true);
    });

    std::vector<bool> isRoom(bodies_.size());
    for (const Patch& patch : patches_) {
      const Outlook& front = patch.front;
      if (patch.facesOut() && front.host != kNoIndex && !front.seesBackOfHost && front.escaped <= 0.25F)
        isRoom[front.host] = true;
    }
    const auto isInsideOut = [&](const Patch& patch) {
      return patch.facesIn() && !isRoom[bodyOf_[patch.triangles[0]]];
    };
    double balance = 0;
    for (const Patch& patch : patches_)
      balance += (isInsideOut(patch) ? patch.area : 0) - (patch.facesOut() ? patch.area : 0);
    for (const Patch& patch : patches_) {
      // A sheet has no inside. Among solids that are mostly reversed it is too, unless it faces them.
      const bool followsSolids = balance > 0 && !patch.facesOut() && patch.back.others > patch.front.others;
      const bool showsItsBack = mayTurnOutward(patch) && !isRoom[bodyOf_[patch.triangles[0]]] &&
                                patch.back.escaped > 2 * patch.front.escaped + 0.1F;
      for (const Index triangle : patch.triangles)
        isReversed[triangle] = isInsideOut(patch) || followsSolids || showsItsBack;
    }
    return isReversed;
  }

 private:
  /// Whether it could be a panel among other parts that is wound the wrong way, which a two-sided material
  /// hides. A patch of one triangle is mostly half of a doubled face, whose other half is there for the other
  /// side.
  [[nodiscard]] bool mayBeSheetFacingIn(const Patch& patch) const {
    return patch.triangles.size() > 1 && patch.area < area_ / 2 && patch.front.escaped < 0.45F &&
           !occluders_.scene().model().materialOf(patch.triangles[0]).isSingleSided;
  }

  void findBodies(const Buffer<Index>& corners, const Buffer<glm::vec3>& positions) {
    Buffer<Index> pieces = corners;
    bodies_.resize(numberPieces(pieces, positions.size()));
    for (std::size_t i = 0; i < pieces.size(); i += 3) bodyOf_.push_back(pieces[i]);
    for (std::size_t i = 0; i < corners.size(); ++i) {
      Bounds& body = bodies_[bodyOf_[i / 3]];
      body = {glm::min(body.low, positions[corners[i]]), glm::max(body.high, positions[corners[i]])};
    }
  }

  void findPatches(const Buffer<Index>& corners) {
    auto patchOf = firstNumbers<std::vector<Index>>(mesh_.triangleCount());
    triangles_ = patchOf;
    std::erase_if(triangles_,
                  [&](Index triangle) { return mesh_.areaOf(triangle) == 0 || occluders_.isHull(triangle); });
    joinAtEdges(corners).number(patchOf);
    std::ranges::stable_sort(triangles_, [&](Index a, Index b) { return patchOf[a] < patchOf[b]; });
    for (std::size_t first = 0, end = 0; first < triangles_.size(); first = end) {
      Patch& patch = patches_.emplace_back();
      while (end < triangles_.size() && patchOf[triangles_[end]] == patchOf[triangles_[first]])
        patch.area += mesh_.areaOf(triangles_[end++]);
      patch.triangles = {&triangles_[first], end - first};
      area_ += patch.area;
    }
  }

  /// One ray each from points that are spread over the patch by area.
  [[nodiscard]] Outlook look(const Patch& patch, bool fromBack) const {
    const auto count =
        RayBatch::kSize * static_cast<std::size_t>(std::clamp(4096 * patch.area / area_, 1.0, 32.0));
    RaySampler sampler(1, 1);
    RayBatch::Lanes<SurfacePoint> points;
    Outlook outlook;
    const Index* triangle = patch.triangles.data();
    double reached = mesh_.areaOf(*triangle);
    for (Index i = 0; i < count; ++i) {
      while (reached < patch.area * (i + 0.5) / static_cast<double>(count) &&
             triangle != &patch.triangles.back())
        reached += mesh_.areaOf(*++triangle);
      glm::vec2 weights = glm::fract(0.3F + static_cast<float>(i) * glm::vec2(0.7548777F, 0.5698403F));
      if (weights.x + weights.y > 1) weights = 1.0F - weights;
      points[i % points.size()] = pointAt(occluders_, {*triangle, weights, placeAlongCurve(i)}, fromBack);
      if ((i + 1) % points.size() != 0) continue;
      occluders_.liftAboveDoubles(points, std::numeric_limits<float>::max());
      RayBatch rays = startRays(points, std::numeric_limits<float>::max(), sampler);
      sampler.aim(0, rays.directions);
      const RayHits hits = occluders_.firstHits(rays);
      for (std::size_t lane = 0; lane < points.size(); ++lane)
        note(hits.at(lane), bodyOf_[*triangle], 1 / static_cast<float>(count), outlook);
    }
    return outlook;
  }

  /// A body and its copy, off by rounding, are too.
  [[nodiscard]] bool areOneBody(Index body, Index other) const {
    return body == other || bodies_[body].isWithin(
                                2 * occluders_.scene().model().placement.surfaceTolerance(), bodies_[other]);
  }

  void note(const RayHit& hit, Index body, float share, Outlook& outlook) const {
    if (hit.triangle == kNoTriangle) {
      outlook.escaped += share;
    } else if (occluders_.scene().isGround(hit.triangle) || areOneBody(bodyOf_[hit.triangle], body)) {
      outlook.own += share;
    } else {
      outlook.others += share;
      if (!bodies_[bodyOf_[hit.triangle]].holds(bodies_[body])) return;
      if (hit.isFront) outlook.host = bodyOf_[hit.triangle];
      outlook.seesBackOfHost = outlook.seesBackOfHost || !hit.isFront;
    }
  }

  const Occluders& occluders_;
  const Mesh& mesh_;
  std::vector<Index> bodyOf_;  ///< By triangle.
  std::vector<Bounds> bodies_;
  std::vector<Index> triangles_;  ///< Patch by patch.
  std::vector<Patch> patches_;
  double area_ = 0;
};

}  // namespace

std::vector<bool> findReversed(const Occluders& occluders, Side side) {
  const Model& model = occluders.scene().model();
  if (side == Side::Front || side == Side::Back)
    return std::vector<bool>(model.mesh.triangleCount(), side == Side::Back);
  const auto survey = [&] { return Survey(occluders).run(side == Side::Outside); };
  // Simplifying asks twice about the original, and the survey can take seconds.
  return side == Side::Outside && !occluders.scene().ground() ? model.memo.get("sides", survey) : survey();
}

}  // namespace ssao::bake
