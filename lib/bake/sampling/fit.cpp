// Least squares over the distances of samples to the planes that they project to: the vertex step of Hoppe et
// al., "Mesh Optimization" (1993), with the point-to-plane distance of Chen and Medioni (1992).

#include "bake/sampling/fit.h"

#include "bake/sampling/projection.h"
#include "core/base/parallel.h"
#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

/// What a point of a light face should lie on, in the file's coordinates.
struct Sample {
  std::uint32_t triangle = 0;
  glm::vec3 shares{};
  glm::vec3 normal{};
  double height = 0;  ///< Of the plane above the point, before any move.
  double weight = 0;
};

std::vector<Sample> samplesOf(const Gauge& original, const Model& light, Side side) {
  constexpr std::size_t kSamples = 100'000;
  const Gauge own(light, std::nullopt, side);
  const Projection projection(own, original, glm::dmat3(1), std::nullopt);
  const std::size_t triangles = light.mesh.triangleCount();
  const int cuts = std::clamp(static_cast<int>(std::sqrt(kSamples / triangles)), 2, 16);
  std::vector<Site> sites;
  for (std::uint32_t triangle = 0; triangle < triangles; ++triangle) {
    if (light.mesh.areaOf(triangle) > 0) addSites(triangle, cuts, light.mesh.areaOf(triangle), sites);
  }
  std::vector<Sample> samples(sites.size());
  parallelRanges(sites.size(), 1024, [&](std::size_t first, std::size_t end) {
    const auto found = projection.project(std::span(sites).subspan(first, end - first));
    for (std::size_t i = first; i < end; ++i) {
      const std::optional<Site>& there = found[i - first];
      if (!there || there->isOnOtherSide) continue;
      const Site& site = sites[i];
      const Surface surface = surfaceAt(original.model(), there->triangle, {there->weights});
      const glm::dvec3 gap =
          original.model().placement.toFile(surface.position()) -
          light.placement.toFile(surfaceAt(light, site.triangle, {site.weights}).position());
      samples[i] = {site.triangle,
                    {1 - site.weights.x - site.weights.y, site.weights},
                    surface.geometricNormal(),
                    glm::dot(gap, surface.geometricNormal()),
                    double{site.width} * site.width};
    }
  });
  return samples;
}

/// Jacobi steps. The damping keeps a vertex from sliding along a surface that is nearly flat.
Buffer<glm::dvec3> movesFor(const std::vector<Sample>& samples, const Origins& origins) {
  constexpr int kSteps = 8;
  constexpr double kDamping = 0.05;
  const std::size_t count = origins.positions.size();
  std::vector<glm::dmat3> inverses(count, glm::dmat3(0));
  std::vector<double> stiffness(count);
  const auto vertexOf = [&](const Sample& sample, int corner) {
    return origins.vertices[std::size_t{3} * sample.triangle + corner];
  };
  for (const Sample& sample : samples) {
    for (int i = 0; i < 3; ++i) {
      inverses[vertexOf(sample, i)] +=
          glm::dmat3(glm::outerProduct(sample.normal, sample.normal)) * (sample.weight * sample.shares[i]);
      stiffness[vertexOf(sample, i)] += kDamping * sample.weight * sample.shares[i];
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (stiffness[i] > 0) inverses[i] = glm::inverse(inverses[i] + glm::dmat3(stiffness[i]));
  }
  Buffer<glm::dvec3> moves(count, glm::dvec3(0));
  for (int step = 0; step < kSteps; ++step) {
    Buffer<glm::dvec3> pulls(count, glm::dvec3(0));
    for (const Sample& sample : samples) {
      double left = sample.height;
      for (int i = 0; i < 3; ++i)
        left -= sample.shares[i] * glm::dot(moves[vertexOf(sample, i)], glm::dvec3(sample.normal));
      for (int i = 0; i < 3; ++i)
        pulls[vertexOf(sample, i)] += glm::dvec3(sample.normal) * (left * sample.weight * sample.shares[i]);
    }
    for (std::size_t i = 0; i < count; ++i) moves[i] += inverses[i] * (pulls[i] - stiffness[i] * moves[i]);
  }
  return moves;
}

/// So that it stands on the same floor, and is framed and culled as the original is.
void reachBounds(const Placement& bounds, const Buffer<std::uint32_t>& used, Buffer<glm::dvec3>& positions) {
  constexpr double kNear = 0.003;  // Of the diagonal. A wider gap is a lost part, and would take a spike.
  for (int axis = 0; axis < 3; ++axis) {
    const auto [lowest, highest] =
        std::ranges::minmax(used, {}, [&](std::uint32_t vertex) { return positions[vertex][axis]; });
    for (const auto& [vertex, bound] : {std::pair(lowest, bounds.low[axis]), {highest, bounds.high[axis]}}) {
      if (std::abs(positions[vertex][axis] - bound) < kNear * bounds.diagonal)
        positions[vertex][axis] = bound;
    }
  }
}

}  // namespace

Buffer<glm::dvec3> fitTo(const Gauge& original, const Model& light, Side side) {
  constexpr double kLeastCosine = 0.7;  // A face that would turn further is about to fold.
  const Origins& origins = light.origins;
  const Placement& bounds = original.model().placement;
  Buffer<glm::dvec3> positions = movesFor(samplesOf(original, light, side), origins);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const glm::dvec3& old = origins.positions[i];
    positions[i] = glm::clamp(old + positions[i], glm::min(bounds.low, old), glm::max(bounds.high, old));
  }
  reachBounds(bounds, origins.vertices, positions);
  for (bool hasUndone = true; std::exchange(hasUndone, false);) {
    for (std::size_t triangle = 0; triangle < light.mesh.triangleCount(); ++triangle) {
      const std::span corners(&origins.vertices[3 * triangle], 3);
      const glm::dvec3 moved = glm::cross(positions[corners[1]] - positions[corners[0]],
                                          positions[corners[2]] - positions[corners[0]]);
      if (glm::dot(unitOrZero(moved), unitOrZero(light.mesh.areaVector(triangle))) >= kLeastCosine) continue;
      for (const std::uint32_t vertex : corners)
        hasUndone =
            std::exchange(positions[vertex], origins.positions[vertex]) != origins.positions[vertex] ||
            hasUndone;
    }
  }
  return positions;
}

}  // namespace ssao::bake
