#include "render/trace/hulls.h"

#include <algorithm>
#include <numeric>

#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/box.h"
#include "scene/materials/paint.h"

namespace ssao {
namespace {

using Index = std::uint32_t;
using TriangleList = std::vector<Index>;

// The widest outline, as a share of the model's diagonal and of that of the hull's own piece. A copy that is
// scaled by 1.1 lies about 3% of both away.
constexpr double kWidestOfModel = 0.04;
constexpr double kWidestOfPiece = 0.15;

/// The connected pieces of a part.
std::vector<TriangleList> piecesOf(const Mesh& mesh, const Part& part) {
  auto [places, corners] =
      weld(mesh.positions, std::span(mesh.indices).subspan(3 * part.firstTriangle, 3 * part.triangleCount));
  std::vector<TriangleList> pieces(numberPieces(corners, places.size()));
  for (std::size_t i = 0; i < part.triangleCount; ++i)
    pieces[corners[3 * i]].push_back(static_cast<Index>(part.firstTriangle + i));
  return pieces;
}

class HullFinder {
 public:
  explicit HullFinder(const RayScene& scene)
      : scene_(scene),
        mesh_(scene.model().mesh),
        widest_(kWidestOfModel * scene.model().placement.diagonal * scene.model().placement.scale) {}

  [[nodiscard]] TriangleList hullsIn(const Part& part) const {
    TriangleList all(part.triangleCount);
    std::iota(all.begin(), all.end(), static_cast<Index>(part.firstTriangle));
    // A few rays rule most parts out, before the cost of finding their pieces.
    if (huggingShare(all, widest_, [](Index) { return true; }) < 0.25) return {};

    TriangleList hulls;
    for (const TriangleList& piece : piecesOf(mesh_, part)) {
      if (isHull(piece)) hulls.insert(hulls.end(), piece.begin(), piece.end());
    }
    // A material of its own is outline all through, also where it backs an open sheet such as a lock of hair.
    const auto isOfOtherPart = [&](Index triangle) {
      return triangle - part.firstTriangle >= part.triangleCount;
    };
    return 4 * hulls.size() >= all.size() && huggingShare(all, widest_, isOfOtherPart) >= 0.6 ? all : hulls;
  }

 private:
  [[nodiscard]] bool isHull(const TriangleList& piece) const {
    Box box;
    for (const Index triangle : piece) {
      for (const glm::vec3& corner : scene_.corners(triangle)) box.add(corner);
    }
    double area = 0;
    double volume = 0;
    glm::dvec3 facing(0);
    for (const Index triangle : piece) {
      const glm::dvec3 vector = mesh_.areaVector(triangle);
      area += glm::length(vector);
      volume += glm::dot(vector, glm::dvec3(scene_.corners(triangle)[0]) - box.centre());
      facing += vector;
    }
    // The faces of a hemisphere add up to half of its area, and those of a sheet to all of it.
    // A piece whose faces are doubled has no volume but for rounding.
    constexpr double kThinnest = 1e-3;
    if (!(volume < -kThinnest * area * box.diagonal() && glm::length(facing) < 0.7 * area)) return false;
    const auto isOfOtherPiece = [&](Index triangle) {
      return !std::binary_search(piece.begin(), piece.end(), triangle);
    };
    return huggingShare(piece, std::min(widest_, kWidestOfPiece * box.diagonal()), isOfOtherPiece) >= 0.6;
  }

  /// Of the area of some triangles, the share that is face to face with one that `counts`, within `reach`.
  template <typename Counts>
  [[nodiscard]] double huggingShare(const TriangleList& triangles, double reach, const Counts& counts) const {
    constexpr std::size_t kMostProbes = 4 * RayBatch::kSize;
    constexpr double kParallel = 0.8;
    std::vector<double> reached(triangles.size());
    std::transform_inclusive_scan(triangles.begin(), triangles.end(), reached.begin(), std::plus<>(),
                                  [&](Index triangle) { return mesh_.areaOf(triangle); });
    if (!(reached.back() > 0)) return 0;
    const std::size_t probes = triangles.size() > kMostProbes ? kMostProbes : RayBatch::kSize;
    int hugging = 0;
    for (std::size_t first = 0; first < probes; first += RayBatch::kSize) {
      RayBatch rays;
      for (std::size_t lane = 0; lane < RayBatch::kSize; ++lane) {
        const double place =
            reached.back() * (static_cast<double>(first + lane) + 0.5) / static_cast<double>(probes);
        const Index triangle =
            triangles[std::lower_bound(reached.begin(), reached.end(), place) - reached.begin()];
        rays.origins.set(lane, Mesh::mix(mesh_.cornersOf(triangle), glm::vec2(1.0F / 3)));
        rays.directions.set(lane, glm::normalize(mesh_.areaVector(triangle)));
        rays.lengths[lane] = static_cast<float>(reach);
      }
      // What lies closer is the same surface.
      const float least = scene_.model().placement.surfaceTolerance();
      hugging += std::popcount(scene_.blocked(rays, [&](std::size_t lane, const RayHit& hit) {
        return !scene_.isGround(hit.triangle) && hit.distance > least && counts(hit.triangle) &&
               glm::dot(glm::normalize(mesh_.areaVector(hit.triangle)),
                        glm::dvec3(rays.directions.at(lane))) < -kParallel;
      }));
    }
    return hugging / static_cast<double>(probes);
  }

  const RayScene& scene_;
  const Mesh& mesh_;
  double widest_;
};

}  // namespace

std::vector<bool> findHulls(const RayScene& scene, Cull cull) {
  const Model& model = scene.model();
  const HullFinder finder(scene);
  std::vector<TriangleList> found(model.mesh.parts.size());
  parallelFor(found.size(), [&](std::size_t i) {
    const Part& part = model.mesh.parts[i];
    if (isCulled(model.materials[part.material], cull)) found[i] = finder.hullsIn(part);
  });
  std::vector<bool> isHull;
  for (const TriangleList& triangles : found) {
    if (!triangles.empty()) isHull.resize(model.mesh.storedCount());
    for (const Index triangle : triangles) isHull[triangle] = true;
  }
  return isHull;
}

}  // namespace ssao
