// Moves the borders between clusters to cheaper seams. The faces in a band around each border form a flow
// network, whose capacities are the seam costs. Its minimum cut is the new border.

#include <algorithm>
#include <array>
#include <map>

#include "bake/unwrap/clusters.h"
#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// A face in the band between two labels. The first label is the source of the flow, and the second is the
/// sink.
struct FlowNode {
  /// The opposite corner across each edge, numbered within the band.
  std::array<std::uint32_t, 3> neighbours = {kNoIndex, kNoIndex, kNoIndex};
  std::array<float, 3> capacity{};  ///< The residual capacity across each edge.
  /// The flow that has arrived from the source. If negative, what the sink can still take.
  float excess = 0;
  std::uint32_t height = kNoIndex;
};

/// Sets each node's height to its distance from the sink in the residual graph. Returns the nodes that can
/// still reach the sink, nearest first.
std::vector<std::uint32_t> computeHeights(std::vector<FlowNode>& nodes) {
  std::vector<std::uint32_t> order;
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    nodes[i].height = nodes[i].excess < 0 ? 0 : kNoIndex;
    if (nodes[i].excess < 0) order.push_back(i);
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    const FlowNode& node = nodes[order[next]];
    for (const std::uint32_t corner : node.neighbours) {
      if (corner == kNoIndex || nodes[corner / 3].height != kNoIndex ||
          nodes[corner / 3].capacity[corner % 3] <= 0)
        continue;
      nodes[corner / 3].height = node.height + 1;
      order.push_back(corner / 3);
    }
  }
  return order;
}

/// Runs Goldberg and Tarjan's push-relabel algorithm (1988), with exact heights before each sweep.
/// Afterwards, the nodes that have a height are on the second label's side of a minimum cut.
void findMinCut(std::vector<FlowNode>& nodes) {
  constexpr int kMaxSweeps = 100;  // Stopping early gives a cut that is only nearly minimal.
  bool hasFlowed = true;
  for (int sweep = 0; sweep < kMaxSweeps && std::exchange(hasFlowed, false); ++sweep) {
    const std::vector<std::uint32_t> order = computeHeights(nodes);
    for (std::size_t rank = order.size(); rank-- > 0;) {
      FlowNode& node = nodes[order[rank]];
      for (int side = 0; side < 3 && node.excess > 0; ++side) {
        const std::uint32_t corner = node.neighbours[side];
        if (corner == kNoIndex || node.capacity[side] <= 0 || nodes[corner / 3].height >= node.height)
          continue;
        const float flow = std::min(node.excess, node.capacity[side]);
        node.excess -= flow;
        node.capacity[side] -= flow;
        nodes[corner / 3].excess += flow;
        nodes[corner / 3].capacity[corner % 3] += flow;
        hasFlowed = true;
      }
    }
  }
}

class BorderStraightener {
 public:
  BorderStraightener(const UnwrapMesh& mesh, const Patch& patch, const std::vector<std::uint32_t>& labels)
      : mesh_(mesh),
        patch_(patch),
        labels_(labels),
        normals_(std::ranges::max(labels) + 1, glm::vec3(0)),
        sizes_(normals_.size()),
        otherLabels_(labels.size(), kNoIndex),
        bandIndices_(labels.size()) {
    for (std::uint32_t face = 0; face < labels.size(); ++face) {
      normals_[labels[face]] +=
          mesh.normalOf(patch.faces[face]) * static_cast<float>(mesh.areaOf(patch.faces[face]));
      ++sizes_[labels[face]];
    }
    for (glm::vec3& normal : normals_) normal = normaliseOrZero(normal);
  }

  std::vector<std::uint32_t> run() {
    std::map<LabelPair, Faces> byPair;
    for (const std::uint32_t face : findBands()) {
      Faces& band = byPair[labelPair(face)];
      bandIndices_[face] = band.size();
      band.push_back(face);
    }
    const std::vector<std::pair<LabelPair, Faces>> bands(byPair.begin(), byPair.end());
    std::vector<std::uint32_t> result = labels_;
    parallelFor(bands.size(), [&](std::size_t index) {
      const auto& [pair, band] = bands[index];
      std::vector<FlowNode> nodes = buildFlowGraph(pair, band);
      findMinCut(nodes);
      for (std::size_t i = 0; i < band.size(); ++i)
        result[band[i]] = nodes[i].height == kNoIndex ? pair.first : pair.second;
    });
    return result;
  }

 private:
  using LabelPair = std::pair<std::uint32_t, std::uint32_t>;

  [[nodiscard]] LabelPair labelPair(std::uint32_t face) const {
    return std::minmax(labels_[face], otherLabels_[face]);
  }

  /// Returns whether a face that lies `depth` faces from a border may move to `otherLabel`. A cluster keeps
  /// its core, and takes no face whose normal is far from its own.
  [[nodiscard]] bool mayChange(std::uint32_t face, std::uint32_t otherLabel, std::uint32_t depth) const {
    constexpr std::uint32_t kMaxDepth = 14;
    constexpr float kMinCosine = 0.35F;
    const glm::vec3& normal = mesh_.normalOf(patch_.faces[face]);
    return otherLabels_[face] == kNoIndex && depth <= kMaxDepth &&
           12 * depth * depth <= sizes_[labels_[face]] &&
           glm::dot(normal, normals_[otherLabel]) >=
               std::min(kMinCosine, glm::dot(normal, normals_[labels_[face]]));
  }

  /// Returns the faces near a border, and records for each the label on the other side of the nearest border.
  Faces findBands() {
    Faces found;
    for (std::uint32_t corner = 0; corner < patch_.opposite.size(); ++corner) {
      const std::uint32_t other = patch_.opposite[corner];
      if (other == kNoIndex || labels_[other / 3] == labels_[corner / 3] ||
          !mayChange(corner / 3, labels_[other / 3], 1))
        continue;
      otherLabels_[corner / 3] = labels_[other / 3];
      found.push_back(corner / 3);
    }
    for (std::size_t next = 0, depth = 2; next < found.size(); ++depth) {
      for (const std::size_t end = found.size(); next < end; ++next) {
        const std::uint32_t face = found[next];
        for (std::uint32_t side = 0; side < 3; ++side) {
          const std::uint32_t other = patch_.opposite[3 * face + side];
          if (other == kNoIndex || labels_[other / 3] != labels_[face] ||
              !mayChange(other / 3, otherLabels_[face], depth))
            continue;
          otherLabels_[other / 3] = otherLabels_[face];
          found.push_back(other / 3);
        }
      }
    }
    return found;
  }

  [[nodiscard]] std::vector<FlowNode> buildFlowGraph(const LabelPair& pair, const Faces& band) const {
    std::vector<FlowNode> nodes(band.size());
    for (std::size_t i = 0; i < band.size(); ++i) {
      for (std::uint32_t side = 0; side < 3; ++side) {
        const std::uint32_t other = patch_.opposite[3 * band[i] + side];
        if (other == kNoIndex) continue;
        const float cost = mesh_.seamCostAt(patch_.meshCorner(other));
        if (labelPair(other / 3) == pair) {
          nodes[i].neighbours[side] = 3 * bandIndices_[other / 3] + other % 3;
          nodes[i].capacity[side] = cost;
        } else if (labels_[other / 3] == pair.first || labels_[other / 3] == pair.second) {
          nodes[i].excess += labels_[other / 3] == pair.first ? cost : -cost;
        }
      }
    }
    return nodes;
  }

  const UnwrapMesh& mesh_;
  const Patch& patch_;
  const std::vector<std::uint32_t>& labels_;
  std::vector<glm::vec3> normals_;          ///< The mean normal of each label.
  std::vector<std::uint32_t> sizes_;        ///< The number of faces with each label.
  std::vector<std::uint32_t> otherLabels_;  ///< The label to which each face may move, or kNoIndex.
  std::vector<std::uint32_t> bandIndices_;  ///< The index of each face within its band.
};

}  // namespace

void straightenBorders(const UnwrapMesh& mesh, const Patch& patch, std::vector<std::uint32_t>& labels) {
  labels = BorderStraightener(mesh, patch, labels).run();
}

}  // namespace ssao::unwrap
