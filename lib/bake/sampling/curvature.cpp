#include "bake/sampling/curvature.h"

#include <unordered_map>

#include "formats/common/baked.h"
#include "scene/geometry/adjacency.h"

namespace ssao::bake {

Curvature::Curvature(const Mesh& mesh)
    : mesh_(mesh), places_(weld(mesh.positions, mesh.indices).indices), smooth_(places_.size()) {
  averageOverVertices();
  findHardEdges();
}

/// Half the divergence of the normals on each face, averaged by area as in Rusinkiewicz, "Estimating
/// Curvatures and Their Derivatives on Triangle Meshes" (2004).
void Curvature::averageOverVertices() {
  const Buffer<std::uint32_t> directions = weld(mesh_.normals, mesh_.indices).indices;
  const auto keyOf = [&](std::size_t corner) {
    return std::uint64_t{places_[corner]} << 32U | directions[corner];
  };
  std::unordered_map<std::uint64_t, Mean> means(mesh_.positions.size());
  for (std::uint32_t first = 0; first < places_.size(); first += 3) {
    const glm::dvec3 twice = mesh_.areaVector(first / 3);
    if (twice == glm::dvec3(0)) continue;
    double divergence = 0;
    for (std::uint32_t corner = first; corner < first + 3; ++corner) {
      const glm::dvec3 edge = mesh_.positions[mesh_.indices[previousCorner(corner)]] -
                              mesh_.positions[mesh_.indices[nextCorner(corner)]];
      divergence += glm::dot(glm::cross(twice, edge), glm::dvec3(mesh_.normals[mesh_.indices[corner]])) /
                    glm::dot(twice, twice);
    }
    for (std::uint32_t corner = first; corner < first + 3; ++corner)
      means[keyOf(corner)].add(divergence / 2, glm::length(twice));
  }
  for (std::size_t corner = 0; corner < smooth_.size(); ++corner) {
    const Mean& mean = means[keyOf(corner)];
    smooth_[corner] = mean.weight > 0 ? mean.value() : 0;
  }
}

void Curvature::findHardEdges() {
  const auto facet = [&](std::uint32_t triangle) { return unitOrZero(mesh_.areaVector(triangle)); };
  const Buffer<std::uint32_t> opposite = pairEdges(
      places_, [&](std::uint32_t a, std::uint32_t b) { return 0.999F + glm::dot(facet(a), facet(b)); });
  const auto normalAlong = [&](std::uint32_t corner) {
    return mesh_.normals[mesh_.indices[corner]] + mesh_.normals[mesh_.indices[nextCorner(corner)]];
  };
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    if (opposite[corner] == kNoIndex || opposite[corner] < corner) continue;
    const glm::vec3 own = normalAlong(corner);
    const glm::vec3 other = normalAlong(opposite[corner]);
    const glm::vec3 along = unitOrZero(mesh_.positions[mesh_.indices[nextCorner(corner)]] -
                                       mesh_.positions[mesh_.indices[corner]]);
    const float angle = std::atan2(glm::dot(glm::cross(own, other), along), glm::dot(own, other));
    if (std::abs(angle) < 0.01F) continue;
    for (const std::uint32_t end : {corner, nextCorner(corner)})
      edges_.push_back({places_[end], corner, angle});
  }
  std::ranges::stable_sort(edges_, {}, &HardEdge::place);
}

float Curvature::at(const Site& site, float reach) const {
  const glm::vec3 shares(1 - site.weights.x - site.weights.y, site.weights);
  const glm::vec3 point = mesh_.mix(mesh_.positions, site.triangle, site.weights);
  float smooth = 0;
  float convex = 0;
  float concave = 0;
  for (int i = 0; i < 3; ++i) {
    const std::size_t corner = std::size_t{3} * site.triangle + i;
    smooth += shares[i] * smooth_[corner];
    const auto first = std::ranges::lower_bound(edges_, places_[corner], {}, &HardEdge::place);
    for (const HardEdge& edge : std::span(first, edges_.end())) {
      if (edge.place != places_[corner]) break;
      const glm::vec3 from = mesh_.positions[mesh_.indices[edge.corner]];
      const glm::vec3 along = mesh_.positions[mesh_.indices[nextCorner(edge.corner)]] - from;
      const float share = std::clamp(glm::dot(point - from, along) / glm::dot(along, along), 0.0F, 1.0F);
      // A tent across the edge, under which lies half the angle, since the edge does not bend along itself.
      const float bend =
          edge.angle / (2 * reach) * std::max(1 - glm::distance(point, from + along * share) / reach, 0.0F);
      convex = std::max(convex, bend);
      concave = std::min(concave, bend);
    }
  }
  return smooth + convex + concave;
}

}  // namespace ssao::bake
