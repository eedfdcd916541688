#include "bake/maps/vertices.h"

#include <unordered_map>

#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/welder.h"

namespace ssao::bake {
namespace {

/// Into how many parts a triangle's sides are cut. Each small triangle that this gives has one site.
int cutsFor(double area, double wholeArea) {
  constexpr double kSitesOverAll = 65536;  // A coarse mesh is sampled as finely as a 256x256 texture.
  return area == 0 ? 0
                   : std::max(2, static_cast<int>(std::ceil(std::sqrt(kSitesOverAll * area / wholeArea))));
}

/// For each corner, over its own triangle.
std::vector<Mean> traceCorners(const Meter& meter, double wholeArea, const VisibilityParams& params,
                               const Progress& progress) {
  constexpr int kSitesInTask = 4096;
  constexpr double kSayOfBuried = 1e-4;  // Enough to stay dark where there is nothing else.
  const Mesh& mesh = meter.target().mesh();
  std::vector<std::uint32_t> starts = {0};
  for (std::uint32_t triangle = 0, sites = 0; triangle < mesh.triangleCount(); ++triangle) {
    const int cuts = cutsFor(mesh.areaOf(triangle), wholeArea);
    if ((sites += cuts * cuts) < kSitesInTask && triangle + 1 < mesh.triangleCount()) continue;
    starts.push_back(triangle + 1);
    sites = 0;
  }
  std::vector<Mean> corners(mesh.indices.size());
  const auto traceTask = [&](std::size_t task) {
    std::vector<Site> sites;
    for (std::uint32_t triangle = starts[task]; triangle < starts[task + 1]; ++triangle)
      addSites(triangle, cutsFor(mesh.areaOf(triangle), wholeArea), mesh.areaOf(triangle), sites);
    const std::vector<Measure> measures = meter.measure(sites, Pass::Ao, params);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (measures[i].isMissed) continue;
      const Site& site = sites[i];
      const double say = double{site.width} * site.width * (measures[i].isBuried ? kSayOfBuried : 1);
      const glm::vec3 shares(1 - site.weights.x - site.weights.y, site.weights);
      for (int k = 0; k < 3; ++k)
        corners[std::size_t{3} * site.triangle + k].add(measures[i].value.x, say * shares[k]);
    }
  };
  parallelFor(starts.size() - 1, traceTask, progress);
  return corners;
}

/// Gives one number to the corners with one place and one normal, across seams of UVs or materials.
std::vector<std::uint32_t> groupCorners(const Gauge& gauge) {
  const Mesh& mesh = gauge.mesh();
  Welder welder(mesh.positions.size());
  std::unordered_map<std::uint64_t, std::uint32_t> numbers(mesh.positions.size());
  std::vector<std::uint32_t> ofVertexSide(2 * mesh.positions.size(), kNoIndex);
  std::vector<std::uint32_t> groups(mesh.indices.size());
  for (std::size_t corner = 0; corner < groups.size(); ++corner) {
    const std::size_t vertex = mesh.indices[corner];
    const bool isReversed = gauge.isReversed(corner / 3);
    std::uint32_t& known = ofVertexSide[2 * vertex + (isReversed ? 1 : 0)];
    if (known == kNoIndex) {
      const glm::uvec3 normal(mesh.normals[vertex] * (isReversed ? -16.0F : 16.0F) + 16.5F);
      const std::uint64_t key = std::uint64_t{welder.add(mesh.positions[vertex])} << 32U | normal.x << 16U |
                                normal.y << 8U | normal.z;
      known = numbers.try_emplace(key, numbers.size()).first->second;
    }
    groups[corner] = known;
  }
  return groups;
}

/// A group that has no value takes the mean of those across its triangles, a ring at a time.
void fillMissed(const std::vector<std::uint32_t>& groupOf, std::vector<Mean>& groups) {
  constexpr int kMostRings = 32;
  for (int ring = 0; ring < kMostRings; ++ring) {
    std::unordered_map<std::uint32_t, Mean> filled;
    for (std::uint32_t corner = 0; corner < groupOf.size(); ++corner) {
      if (groups[groupOf[corner]].weight == 0 && groups[groupOf[nextCorner(corner)]].weight > 0)
        filled[groupOf[corner]].add(groups[groupOf[nextCorner(corner)]]);
    }
    if (filled.empty()) return;
    for (const auto& [group, mean] : filled) groups[group] = mean;
  }
}

}  // namespace

BakedVertices traceVertices(const Meter& meter, const VisibilityParams& params, double power, Mean& missed,
                            const Progress& progress) {
  const Model& model = meter.target().model();
  const double scale = model.placement.scale;
  std::vector<Mean> corners = traceCorners(meter, model.surfaceArea * scale * scale, params, progress);
  const std::vector<std::uint32_t> groupOf = groupCorners(meter.target());
  std::vector<Mean> groups(*std::max_element(groupOf.begin(), groupOf.end()) + 1);
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    groups[groupOf[corner]].add(corners[corner]);
  if (meter.cage()) {
    fillMissed(groupOf, groups);
    for (std::size_t corner = 0; corner < corners.size(); ++corner) {
      const double area = model.mesh.areaOf(corner / 3);
      missed.add(corners[corner].weight == 0 ? 1 : 0, area);
      if (corners[corner].weight == 0) corners[corner].weight = 1e-4 * area;
    }
  }
  BakedVertices vertices(model.origins.positions.size());
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    vertices[model.origins.vertices[corner]].add(std::pow(groups[groupOf[corner]].value(), power),
                                                 corners[corner].weight);
  return vertices;
}

}  // namespace ssao::bake
