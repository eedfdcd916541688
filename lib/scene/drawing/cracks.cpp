#include "scene/drawing/cracks.h"

#include "core/base/parallel.h"
#include "scene/geometry/aabb.h"
#include "scene/geometry/adjacency.h"
#include "scene/points/kd_tree.h"

namespace ssao {
namespace {

constexpr std::size_t kMaxBorders = 100'000;
/// The widest crack, as a fraction of the longer edge beside it. A chord across 60 degrees is this far from
/// its arc.
constexpr float kMaxWidthPerLength = 0.14F;
constexpr float kMaxWidthPerSize = 0.002F;  ///< The same, as a fraction of the mesh's diagonal.

struct BorderEdge {
  glm::vec3 from;
  glm::vec3 along;

  [[nodiscard]] float distanceTo(const glm::vec3& point) const {
    return glm::distance(
        point, from + along * glm::clamp(glm::dot(point - from, along) / glm::dot(along, along), 0.0F, 1.0F));
  }
};

/// Returns points along the edges, about as far apart as the mean edge is long. Each has its edge's number.
std::vector<NumberedPoint> sampleBorders(std::span<const BorderEdge> edges) {
  double total = 0;
  for (const BorderEdge& edge : edges) total += glm::length(edge.along);
  std::vector<NumberedPoint> samples;
  for (std::uint32_t i = 0; i < edges.size() && total > 0; ++i) {
    const auto count =
        static_cast<int>(std::ceil(glm::length(edges[i].along) / total * static_cast<double>(edges.size())));
    for (int step = 0; step < count; ++step)
      samples.push_back(
          {edges[i].from + edges[i].along * ((static_cast<float>(step) + 0.5F) / static_cast<float>(count)),
           i});
  }
  return samples;
}

}  // namespace

std::vector<std::uint32_t> findCracks(const Mesh& mesh, std::span<const std::uint32_t> borders) {
  std::vector<std::uint32_t> partners(borders.size(), kNoIndex);
  if (borders.empty() || borders.size() > kMaxBorders) return partners;
  std::vector<BorderEdge> edges;
  for (const std::uint32_t corner : borders) {
    const glm::vec3 from = mesh.positions[mesh.indices[corner]];
    edges.push_back({from, mesh.positions[mesh.indices[nextCorner(corner)]] - from});
  }
  std::vector<NumberedPoint> samples = sampleBorders(edges);
  if (samples.empty()) return partners;
  Aabb box;
  for (const glm::vec3& position : mesh.positions) box.add(position);
  const float widest = kMaxWidthPerSize * static_cast<float>(box.diagonal());
  const KdTree tree(samples);
  parallelRanges(edges.size(), 1024, [&](std::size_t first, std::size_t end) {
    std::array<std::uint32_t, KdTree::kNeighbours> nearest{};
    for (std::size_t i = first; i < end; ++i) {
      const glm::vec3 middle = edges[i].from + edges[i].along / 2.0F;
      const float length = glm::length(edges[i].along);
      float narrowest = widest;
      for (const std::uint32_t sample : std::span(nearest).first(tree.findNearest(middle, nearest))) {
        const std::uint32_t other = samples[sample].number;
        const float otherLength = glm::length(edges[other].along);
        const float width = edges[other].distanceTo(middle);
        if (glm::dot(edges[i].along, edges[other].along) > -0.8F * length * otherLength ||
            !(width < narrowest) || width > kMaxWidthPerLength * std::max(length, otherLength))
          continue;
        // The two sides of a thin strip are close together too, but there the other border lies on the inner
        // side.
        const glm::vec3 inward =
            glm::cross(glm::vec3(normaliseOrZero(mesh.areaVector(borders[i] / 3))), edges[i].along);
        const glm::vec3 apex = mesh.positions[mesh.indices[previousCorner(borders[i])]];
        if (2 * width * length > glm::dot(apex - middle, inward) &&
            glm::dot(edges[other].from + edges[other].along / 2.0F - middle, inward) > width * length / 2)
          continue;
        narrowest = width;
        partners[i] = borders[other];
      }
    }
  });
  return partners;
}

}  // namespace ssao
