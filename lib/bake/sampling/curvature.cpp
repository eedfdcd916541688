#include "bake/sampling/curvature.h"

#include <unordered_map>

#include "formats/common/baked.h"
#include "scene/geometry/adjacency.h"

namespace ssao::bake {

CurvatureField::CurvatureField(const Mesh& mesh)
    : mesh_(mesh),
      weldedIndices_(weldPositions(mesh.positions, mesh.indices).indices),
      smoothCurvature_(weldedIndices_.size()) {
  computeSmoothCurvature();
  findHardEdges();
}

// The mean curvature of a face is half the divergence of its normals. Each vertex averages its faces by area,
// as in Rusinkiewicz, "Estimating Curvatures and Their Derivatives on Triangle Meshes" (2004).
void CurvatureField::computeSmoothCurvature() {
  const Buffer<std::uint32_t> normalIndices = weldPositions(mesh_.normals, mesh_.indices).indices;
  const auto keyOf = [&](std::size_t corner) {
    return std::uint64_t{weldedIndices_[corner]} << 32U | normalIndices[corner];
  };
  std::unordered_map<std::uint64_t, WeightedMean> means(mesh_.positions.size());
  for (std::uint32_t first = 0; first < weldedIndices_.size(); first += 3) {
    const glm::dvec3 scaledNormal = mesh_.areaVector(first / 3);
    if (scaledNormal == glm::dvec3(0)) continue;
    double divergence = 0;
    for (std::uint32_t corner = first; corner < first + 3; ++corner) {
      const glm::dvec3 edge = mesh_.positions[mesh_.indices[previousCorner(corner)]] -
                              mesh_.positions[mesh_.indices[nextCorner(corner)]];
      divergence +=
          glm::dot(glm::cross(scaledNormal, edge), glm::dvec3(mesh_.normals[mesh_.indices[corner]])) /
          glm::dot(scaledNormal, scaledNormal);
    }
    for (std::uint32_t corner = first; corner < first + 3; ++corner)
      means[keyOf(corner)].add(divergence / 2, glm::length(scaledNormal));
  }
  for (std::size_t corner = 0; corner < smoothCurvature_.size(); ++corner) {
    const WeightedMean& mean = means[keyOf(corner)];
    smoothCurvature_[corner] = mean.weight > 0 ? mean.value() : 0;
  }
}

void CurvatureField::findHardEdges() {
  constexpr float kMinHardAngle = 0.01F;
  const auto geometricNormal = [&](std::uint32_t triangle) {
    return normaliseOrZero(mesh_.areaVector(triangle));
  };
  // Do not pair faces that are folded flat onto each other, which are the two sides of a sheet.
  const Buffer<std::uint32_t> opposite =
      findOppositeCorners(weldedIndices_, [&](std::uint32_t a, std::uint32_t b) {
        return 0.999F + glm::dot(geometricNormal(a), geometricNormal(b));
      });
  const auto normalAlong = [&](std::uint32_t corner) {
    return mesh_.normals[mesh_.indices[corner]] + mesh_.normals[mesh_.indices[nextCorner(corner)]];
  };
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    if (opposite[corner] == kNoIndex || opposite[corner] < corner) continue;
    const glm::vec3 own = normalAlong(corner);
    const glm::vec3 other = normalAlong(opposite[corner]);
    const glm::vec3 edgeVector = normaliseOrZero(mesh_.positions[mesh_.indices[nextCorner(corner)]] -
                                                 mesh_.positions[mesh_.indices[corner]]);
    const float angle = std::atan2(glm::dot(glm::cross(own, other), edgeVector), glm::dot(own, other));
    if (std::abs(angle) < kMinHardAngle) continue;
    for (const std::uint32_t end : {corner, nextCorner(corner)})
      edges_.push_back({weldedIndices_[end], corner, angle});
  }
  std::ranges::stable_sort(edges_, {}, &HardEdge::weldedVertex);
}

float CurvatureField::evaluate(const BakePoint& point, float edgeRadius) const {
  const glm::vec3 barycentrics(1 - point.barycentrics.x - point.barycentrics.y, point.barycentrics);
  const glm::vec3 position = mesh_.interpolate(mesh_.positions, point.triangle, point.barycentrics);
  float smooth = 0;
  float convex = 0;
  float concave = 0;
  for (int i = 0; i < 3; ++i) {
    const std::size_t corner = std::size_t{3} * point.triangle + i;
    smooth += barycentrics[i] * smoothCurvature_[corner];
    const auto first = std::ranges::lower_bound(edges_, weldedIndices_[corner], {}, &HardEdge::weldedVertex);
    for (const HardEdge& edge : std::span(first, edges_.end())) {
      if (edge.weldedVertex != weldedIndices_[corner]) break;
      const glm::vec3 from = mesh_.positions[mesh_.indices[edge.corner]];
      const glm::vec3 edgeVector = mesh_.positions[mesh_.indices[nextCorner(edge.corner)]] - from;
      const float t =
          std::clamp(glm::dot(position - from, edgeVector) / glm::dot(edgeVector, edgeVector), 0.0F, 1.0F);
      // Spread the edge with a tent filter. Its integral is half the angle, because the mean curvature
      // averages the bend across the edge with no bend along it.
      const float edgeCurvature =
          edge.angle / (2 * edgeRadius) *
          std::max(1 - glm::distance(position, from + edgeVector * t) / edgeRadius, 0.0F);
      convex = std::max(convex, edgeCurvature);
      concave = std::min(concave, edgeCurvature);
    }
  }
  return smooth + convex + concave;
}

}  // namespace ssao::bake
