// A least-squares fit that minimises the distances from samples on the low-poly faces to the planes that they
// project onto. It is the vertex step of Hoppe et al., "Mesh Optimization" (1993), with the point-to-plane
// distance of Chen and Medioni (1992).

#include "bake/sampling/vertex_fit.h"

#include "bake/sampling/cage_projection.h"
#include "core/base/parallel.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

/// A point of a low-poly face, and the plane of the original on which it should lie, in file coordinates.
struct PlaneSample {
  std::uint32_t triangle = 0;
  glm::vec3 barycentrics{};
  glm::vec3 normal{};
  double height = 0;  ///< The plane's distance from the point along `normal`, before any vertex moves.
  double weight = 0;
};

std::vector<PlaneSample> projectFitSamples(const RayBaker& original, const Model& lowPoly, Side side) {
  constexpr std::size_t kSamples = 100'000;
  const RayBaker lowPolyBaker(lowPoly, std::nullopt, side);
  const CageProjection projection(lowPolyBaker, original, glm::dmat3(1), std::nullopt);
  const std::size_t triangles = lowPoly.mesh().triangleCount();
  const int subdivisions = std::clamp(static_cast<int>(std::sqrt(kSamples / triangles)), 2, 16);
  std::vector<BakePoint> points;
  for (std::uint32_t triangle = 0; triangle < triangles; ++triangle) {
    if (lowPoly.mesh().triangleArea(triangle) > 0)
      addTrianglePoints(triangle, subdivisions, lowPoly.mesh().triangleArea(triangle), points);
  }
  std::vector<PlaneSample> samples(points.size());
  parallelRanges(points.size(), 1024, [&](std::size_t first, std::size_t end) {
    const auto found = projection.project(std::span(points).subspan(first, end - first));
    for (std::size_t i = first; i < end; ++i) {
      const std::optional<BakePoint>& projected = found[i - first];
      if (!projected || projected->isOnOtherSide) continue;
      const BakePoint& point = points[i];
      const Surface surface = surfaceAt(original.model(), projected->triangle, {projected->barycentrics});
      const glm::dvec3 offset =
          original.model().placement.toFileSpace(surface.position()) -
          lowPoly.placement.toFileSpace(surfaceAt(lowPoly, point.triangle, {point.barycentrics}).position());
      samples[i] = {.triangle = point.triangle,
                    .barycentrics = {1 - point.barycentrics.x - point.barycentrics.y, point.barycentrics},
                    .normal = surface.geometricNormal(),
                    .height = glm::dot(offset, surface.geometricNormal()),
                    .weight = double{point.width} * point.width};
    }
  });
  return samples;
}

/// Solves for the offset of each vertex with Jacobi iterations. Damping keeps a vertex from sliding along a
/// surface that is nearly flat.
Buffer<glm::dvec3> solveOffsets(const std::vector<PlaneSample>& samples, const SourceGeometry& source) {
  constexpr int kIterations = 8;
  constexpr double kDamping = 0.05;
  const std::size_t count = source.positions.size();
  std::vector<glm::dmat3> inverses(count, glm::dmat3(0));
  std::vector<double> stiffness(count);
  const auto vertexOf = [&](const PlaneSample& sample, int corner) {
    return source.vertices[std::size_t{3} * sample.triangle + corner];
  };
  for (const PlaneSample& sample : samples) {
    for (int i = 0; i < 3; ++i) {
      inverses[vertexOf(sample, i)] += glm::dmat3(glm::outerProduct(sample.normal, sample.normal)) *
                                       (sample.weight * sample.barycentrics[i]);
      stiffness[vertexOf(sample, i)] += kDamping * sample.weight * sample.barycentrics[i];
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (stiffness[i] > 0) inverses[i] = glm::inverse(inverses[i] + glm::dmat3(stiffness[i]));
  }
  Buffer<glm::dvec3> offsets(count, glm::dvec3(0));
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    Buffer<glm::dvec3> forces(count, glm::dvec3(0));
    for (const PlaneSample& sample : samples) {
      double residual = sample.height;
      for (int i = 0; i < 3; ++i)
        residual -=
            sample.barycentrics[i] * glm::dot(offsets[vertexOf(sample, i)], glm::dvec3(sample.normal));
      for (int i = 0; i < 3; ++i)
        forces[vertexOf(sample, i)] +=
            glm::dvec3(sample.normal) * (residual * sample.weight * sample.barycentrics[i]);
    }
    for (std::size_t i = 0; i < count; ++i)
      offsets[i] += inverses[i] * (forces[i] - stiffness[i] * offsets[i]);
  }
  return offsets;
}

/// Snaps the outermost vertices to the original's bounding box, so that the model stands on the same floor
/// and is framed and culled like the original.
void snapToBounds(const Placement& bounds, const Buffer<std::uint32_t>& used, Buffer<glm::dvec3>& positions) {
  // This is a fraction of the diagonal. A wider gap means that a part was lost, and closing it would make a
  // spike.
  constexpr double kMaxSnapDistance = 0.003;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [lowest, highest] =
        std::ranges::minmax(used, {}, [&](std::uint32_t vertex) { return positions[vertex][axis]; });
    for (const auto& [vertex, bound] :
         {std::pair(lowest, bounds.boundsMin[axis]), {highest, bounds.boundsMax[axis]}}) {
      if (std::abs(positions[vertex][axis] - bound) < kMaxSnapDistance * bounds.diagonal)
        positions[vertex][axis] = bound;
    }
  }
}

}  // namespace

Buffer<glm::dvec3> fitVertices(const RayBaker& original, const Model& lowPoly, Side side) {
  constexpr double kMinCosine = 0.7;  // A face that rotates further than this is about to fold.
  const SourceGeometry& source = lowPoly.source;
  const Placement& bounds = original.model().placement;
  Buffer<glm::dvec3> positions = solveOffsets(projectFitSamples(original, lowPoly, side), source);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const glm::dvec3& old = source.positions[i];
    positions[i] =
        glm::clamp(old + positions[i], glm::min(bounds.boundsMin, old), glm::max(bounds.boundsMax, old));
  }
  snapToBounds(bounds, source.vertices, positions);
  // Restore the vertices of each face that has rotated too far, and repeat until no such face is left.
  for (bool hasUndone = true; std::exchange(hasUndone, false);) {
    for (std::size_t triangle = 0; triangle < lowPoly.mesh().triangleCount(); ++triangle) {
      const std::span corners(&source.vertices[3 * triangle], 3);
      const glm::dvec3 moved = glm::cross(positions[corners[1]] - positions[corners[0]],
                                          positions[corners[2]] - positions[corners[0]]);
      if (glm::dot(normaliseOrZero(moved), normaliseOrZero(lowPoly.mesh().areaVector(triangle))) >=
          kMinCosine)
        continue;
      for (const std::uint32_t vertex : corners) {
        hasUndone = hasUndone || positions[vertex] != source.positions[vertex];
        positions[vertex] = source.positions[vertex];
      }
    }
  }
  return positions;
}

}  // namespace ssao::bake
