#include "render/trace/outline_hulls.h"

#include <algorithm>
#include <numeric>

#include "core/base/parallel.h"
#include "scene/geometry/aabb.h"
#include "scene/geometry/adjacency.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

using Index = std::uint32_t;
using TriangleList = std::vector<Index>;

// The maximum width of an outline, as a fraction of the model's diagonal and of the diagonal of the hull's
// own piece. A copy of the body that is scaled by 1.1 lies about 3% of either diagonal away from it.
constexpr double kMaxOutlineWidthOfModel = 0.04;
constexpr double kMaxOutlineWidthOfPiece = 0.15;

/// The fraction of a hull's area that must face other geometry at close range.
constexpr double kMinHullFacingFraction = 0.6;

/// Splits a part into its connected pieces.
std::vector<TriangleList> findConnectedPieces(const MeshInstance& instance, const MeshPart& part) {
  const Mesh& mesh = *instance.mesh;
  auto [positions, corners] = weldPositions(
      mesh.positions, std::span(mesh.indices).subspan(3 * part.firstTriangle, 3 * part.triangleCount));
  std::vector<TriangleList> pieces(labelConnectedComponents(corners, positions.size()));
  for (std::size_t i = 0; i < part.triangleCount; ++i)
    pieces[corners[3 * i]].push_back(static_cast<Index>(instance.firstTriangle + part.firstTriangle + i));
  return pieces;
}

class OutlineHullFinder {
 public:
  explicit OutlineHullFinder(const RayScene& scene)
      : scene_(scene),
        model_(scene.model()),
        maxWidth_(kMaxOutlineWidthOfModel * scene.model().placement.diagonal *
                  scene.model().placement.scale) {}

  /// Returns the triangles of `part` that belong to outline hulls.
  [[nodiscard]] TriangleList findInPart(const MeshInstance& instance, const MeshPart& part) const {
    const std::size_t first = instance.firstTriangle + part.firstTriangle;
    TriangleList triangles(part.triangleCount);
    std::iota(triangles.begin(), triangles.end(), static_cast<Index>(first));
    // A few rays rule out most parts, which saves the cost of finding their pieces.
    constexpr double kMinCandidateFacingFraction = 0.25;
    if (measureFacingFraction(triangles, maxWidth_, [](Index) { return true; }) < kMinCandidateFacingFraction)
      return {};

    TriangleList hulls;
    for (const TriangleList& piece : findConnectedPieces(instance, part)) {
      if (isHull(piece)) hulls.insert(hulls.end(), piece.begin(), piece.end());
    }
    // If the outline has a material of its own, the whole part is outline, even where it backs an open sheet
    // such as a lock of hair.
    const auto isOfOtherPart = [&](Index triangle) { return triangle - first >= part.triangleCount; };
    const bool isAllOutline =
        4 * hulls.size() >= triangles.size() &&
        measureFacingFraction(triangles, maxWidth_, isOfOtherPart) >= kMinHullFacingFraction;
    return isAllOutline ? triangles : hulls;
  }

 private:
  /// Returns whether a connected piece is inside out, roughly closed, and close around other geometry.
  [[nodiscard]] bool isHull(const TriangleList& piece) const {
    Aabb box;
    for (const Index triangle : piece) {
      for (const glm::vec3& corner : model_.trianglePositions(triangle)) box.add(corner);
    }
    double area = 0;
    double volume = 0;
    glm::dvec3 areaVectorSum(0);
    for (const Index triangle : piece) {
      const glm::dvec3 areaVector = model_.areaVector(triangle);
      area += glm::length(areaVector);
      volume += glm::dot(areaVector, glm::dvec3(model_.trianglePositions(triangle)[0]) - box.centre());
      areaVectorSum += areaVector;
    }
    // An inside-out piece has a negative volume. The margin rejects pieces with duplicated faces, whose
    // volume is only rounding error.
    constexpr double kMinThickness = 1e-3;
    // The area vectors of a closed surface add up to 0, those of a hemisphere to half of its area, and those
    // of a flat sheet to all of it.
    constexpr double kMaxOpenness = 0.7;
    if (!(volume < -kMinThickness * area * box.diagonal() &&
          glm::length(areaVectorSum) < kMaxOpenness * area))
      return false;
    const auto isOfOtherPiece = [&](Index triangle) {
      return !std::binary_search(piece.begin(), piece.end(), triangle);
    };
    return measureFacingFraction(piece, std::min(maxWidth_, kMaxOutlineWidthOfPiece * box.diagonal()),
                                 isOfOtherPiece) >= kMinHullFacingFraction;
  }

  /// Estimates the fraction of the area of `triangles` that is face to face with another triangle within
  /// `maxDistance`. Only triangles for which `accepts` returns true are counted.
  template <typename Accepts>
  [[nodiscard]] double measureFacingFraction(const TriangleList& triangles, double maxDistance,
                                             const Accepts& accepts) const {
    constexpr std::size_t kMaxProbes = 4 * RayBatch::kSize;
    constexpr double kMinParallelCosine = 0.8;
    std::vector<double> cumulativeArea(triangles.size());
    std::transform_inclusive_scan(triangles.begin(), triangles.end(), cumulativeArea.begin(), std::plus<>(),
                                  [&](Index triangle) { return model_.triangleArea(triangle); });
    if (!(cumulativeArea.back() > 0)) return 0;
    const std::size_t probes = triangles.size() > kMaxProbes ? kMaxProbes : RayBatch::kSize;
    int facingCount = 0;
    for (std::size_t first = 0; first < probes; first += RayBatch::kSize) {
      RayBatch rays;
      for (std::size_t lane = 0; lane < RayBatch::kSize; ++lane) {
        const double targetArea =
            cumulativeArea.back() * (static_cast<double>(first + lane) + 0.5) / static_cast<double>(probes);
        const Index triangle =
            triangles[std::lower_bound(cumulativeArea.begin(), cumulativeArea.end(), targetArea) -
                      cumulativeArea.begin()];
        rays.origins.set(lane, Mesh::interpolate(model_.trianglePositions(triangle), glm::vec2(1.0F / 3)));
        rays.directions.set(lane, glm::normalize(model_.areaVector(triangle)));
        rays.lengths[lane] = static_cast<float>(maxDistance);
      }
      // A hit closer than this is part of the same surface.
      const float minDistance = scene_.model().placement.surfaceTolerance();
      facingCount += std::popcount(scene_.findOccluded(rays, [&](std::size_t lane, const RayHit& hit) {
        return !model_.isGround(hit.triangle) && hit.distance > minDistance && accepts(hit.triangle) &&
               glm::dot(glm::normalize(model_.areaVector(hit.triangle)),
                        glm::dvec3(rays.directions.at(lane))) < -kMinParallelCosine;
      }));
    }
    return facingCount / static_cast<double>(probes);
  }

  const RayScene& scene_;
  const Model& model_;
  double maxWidth_;
};

}  // namespace

OutlineHulls findOutlineHulls(const RayScene& scene, Cull cull) {
  std::vector<std::pair<const MeshInstance*, const MeshPart*>> culled;
  scene.model().forEachPrototypePart(
      [&](const MeshInstance& instance, const MeshPart& part, const Material& material) {
        if (!instance.isGround && isCulled(material, cull)) culled.emplace_back(&instance, &part);
      });
  const OutlineHullFinder finder(scene);
  std::vector<TriangleList> found(culled.size());
  parallelFor(found.size(),
              [&](std::size_t i) { found[i] = finder.findInPart(*culled[i].first, *culled[i].second); });
  OutlineHulls hulls;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (found[i].empty()) continue;
    const MeshInstance& instance = *culled[i].first;
    std::vector<bool>& isHull = hulls[{instance.mesh.get(), instance.firstMaterial}];
    isHull.resize(instance.mesh->triangleCount());
    for (const Index triangle : found[i]) isHull[triangle - instance.firstTriangle] = true;
  }
  return hulls;
}

}  // namespace ssao
