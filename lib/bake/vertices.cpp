#include "bake/vertices.h"

#include <unordered_map>

#include "base/parallel.h"
#include "mesh/welder.h"

namespace ssao::bake {
namespace {

/// Into how many parts a triangle's sides are cut. Each small triangle that this gives has one site.
int cutsFor(double area, double wholeArea) {
  constexpr double kSitesOverAll = 65536;  // A coarse mesh is sampled as finely as a 256x256 texture.
  return area == 0 ? 0
                   : std::max(2, static_cast<int>(std::ceil(std::sqrt(kSitesOverAll * area / wholeArea))));
}

void addSites(std::uint32_t triangle, int cuts, double area, std::vector<Site>& sites) {
  const auto width = static_cast<float>(std::sqrt(area) / cuts);
  std::uint32_t index = 4 * triangle;
  for (int row = 0; row < cuts; ++row) {
    for (int half = 0; half < 2 * (cuts - row) - 1; ++half) {
      const glm::vec2 centre = glm::vec2(half >> 1U, row) + static_cast<float>(1 + half % 2) / 3;
      sites.push_back({triangle, centre / static_cast<float>(cuts), placeAlongCurve(index++), width});
    }
  }
}

/// For each corner, over its own triangle.
std::vector<Mean> traceCorners(const Gauge& gauge, double wholeArea, const VisibilityParams& params,
                               const Progress& progress) {
  constexpr int kSitesInTask = 4096;
  constexpr double kSayOfBuried = 1e-4;  // Enough to stay dark where there is nothing else.
  const Mesh& mesh = gauge.mesh();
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
    const std::vector<Measure> measures = gauge.measure(sites, Pass::Ao, params);
    for (std::size_t i = 0; i < sites.size(); ++i) {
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

}  // namespace

BakedVertices traceVertices(const Gauge& gauge, const Model& model, const VisibilityParams& params,
                            double power, const Progress& progress) {
  const double scale = model.placement.scale;
  const std::vector<Mean> corners = traceCorners(gauge, model.surfaceArea * scale * scale, params, progress);
  const std::vector<std::uint32_t> groupOf = groupCorners(gauge);
  std::vector<Mean> groups(*std::max_element(groupOf.begin(), groupOf.end()) + 1);
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    groups[groupOf[corner]].add(corners[corner]);
  BakedVertices vertices(model.origins.positions.size());
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    vertices[model.origins.vertices[corner]].add(std::pow(groups[groupOf[corner]].value(), power),
                                                 corners[corner].weight);
  return vertices;
}

}  // namespace ssao::bake
