#include <algorithm>
#include <array>
#include <map>

#include "bake/unwrap/clusters.h"
#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// A face in the band between two labels.
struct Node {
  std::array<std::uint32_t, 3> across = {kNoIndex, kNoIndex, kNoIndex};  ///< Corners, counted in the band.
  std::array<float, 3> room{};
  float excess = 0;  ///< What flows in from the first label; below 0, what the second can still take.
  std::uint32_t height = kNoIndex;
};

/// Gives the nodes that can still reach the second label, the nearest first.
std::vector<std::uint32_t> measureHeights(std::vector<Node>& nodes) {
  std::vector<std::uint32_t> order;
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    nodes[i].height = nodes[i].excess < 0 ? 0 : kNoIndex;
    if (nodes[i].excess < 0) order.push_back(i);
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    const Node& node = nodes[order[next]];
    for (const std::uint32_t corner : node.across) {
      if (corner == kNoIndex || nodes[corner / 3].height != kNoIndex ||
          nodes[corner / 3].room[corner % 3] <= 0)
        continue;
      nodes[corner / 3].height = node.height + 1;
      order.push_back(corner / 3);
    }
  }
  return order;
}

/// Goldberg and Tarjan's preflow (1988), with exact heights before each sweep. Afterwards, the nodes that
/// have a height are on the second label's side of a minimum cut.
void cut(std::vector<Node>& nodes) {
  constexpr int kMostSweeps = 100;  // Stopping early gives a cut that is only nearly the least.
  bool hasFlowed = true;
  for (int sweep = 0; sweep < kMostSweeps && std::exchange(hasFlowed, false); ++sweep) {
    const std::vector<std::uint32_t> order = measureHeights(nodes);
    for (std::size_t place = order.size(); place-- > 0;) {
      Node& node = nodes[order[place]];
      for (int side = 0; side < 3 && node.excess > 0; ++side) {
        const std::uint32_t corner = node.across[side];
        if (corner == kNoIndex || node.room[side] <= 0 || nodes[corner / 3].height >= node.height) continue;
        const float flow = std::min(node.excess, node.room[side]);
        node.excess -= flow;
        node.room[side] -= flow;
        nodes[corner / 3].excess += flow;
        nodes[corner / 3].room[corner % 3] += flow;
        hasFlowed = true;
      }
    }
  }
}

class Straightener {
 public:
  Straightener(const Shell& shell, const Patch& patch, const std::vector<std::uint32_t>& labels)
      : shell_(shell),
        patch_(patch),
        labels_(labels),
        normals_(std::ranges::max(labels) + 1, glm::vec3(0)),
        sizes_(normals_.size()),
        rivals_(labels.size(), kNoIndex),
        places_(labels.size()) {
    for (std::uint32_t face = 0; face < labels.size(); ++face) {
      normals_[labels[face]] +=
          shell.normalOf(patch.faces[face]) * static_cast<float>(shell.areaOf(patch.faces[face]));
      ++sizes_[labels[face]];
    }
    for (glm::vec3& normal : normals_) normal = unitOrZero(normal);
  }

  std::vector<std::uint32_t> run() {
    std::map<Pair, Faces> byPair;
    for (const std::uint32_t face : findBands()) {
      Faces& band = byPair[pairOf(face)];
      places_[face] = band.size();
      band.push_back(face);
    }
    const std::vector<std::pair<Pair, Faces>> bands(byPair.begin(), byPair.end());
    std::vector<std::uint32_t> result = labels_;
    parallelFor(bands.size(), [&](std::size_t index) {
      const auto& [pair, band] = bands[index];
      std::vector<Node> nodes = graphOf(pair, band);
      cut(nodes);
      for (std::size_t i = 0; i < band.size(); ++i)
        result[band[i]] = nodes[i].height == kNoIndex ? pair.first : pair.second;
    });
    return result;
  }

 private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  [[nodiscard]] Pair pairOf(std::uint32_t face) const { return std::minmax(labels_[face], rivals_[face]); }

  /// A cluster keeps its core, and takes no face that is turned far from it.
  [[nodiscard]] bool mayChange(std::uint32_t face, std::uint32_t rival, std::uint32_t depth) const {
    constexpr std::uint32_t kDeepest = 14;
    constexpr float kLeastCosine = 0.35F;
    const glm::vec3& normal = shell_.normalOf(patch_.faces[face]);
    return rivals_[face] == kNoIndex && depth <= kDeepest && 12 * depth * depth <= sizes_[labels_[face]] &&
           glm::dot(normal, normals_[rival]) >=
               std::min(kLeastCosine, glm::dot(normal, normals_[labels_[face]]));
  }

  /// Gives the faces near a border, and each of them the label beyond the nearest.
  Faces findBands() {
    Faces found;
    for (std::uint32_t corner = 0; corner < patch_.opposite.size(); ++corner) {
      const std::uint32_t other = patch_.opposite[corner];
      if (other == kNoIndex || labels_[other / 3] == labels_[corner / 3] ||
          !mayChange(corner / 3, labels_[other / 3], 1))
        continue;
      rivals_[corner / 3] = labels_[other / 3];
      found.push_back(corner / 3);
    }
    for (std::size_t next = 0, depth = 2; next < found.size(); ++depth) {
      for (const std::size_t end = found.size(); next < end; ++next) {
        const std::uint32_t face = found[next];
        for (std::uint32_t side = 0; side < 3; ++side) {
          const std::uint32_t other = patch_.opposite[3 * face + side];
          if (other == kNoIndex || labels_[other / 3] != labels_[face] ||
              !mayChange(other / 3, rivals_[face], depth))
            continue;
          rivals_[other / 3] = rivals_[face];
          found.push_back(other / 3);
        }
      }
    }
    return found;
  }

  [[nodiscard]] std::vector<Node> graphOf(const Pair& pair, const Faces& band) const {
    std::vector<Node> nodes(band.size());
    for (std::size_t i = 0; i < band.size(); ++i) {
      for (std::uint32_t side = 0; side < 3; ++side) {
        const std::uint32_t other = patch_.opposite[3 * band[i] + side];
        if (other == kNoIndex) continue;
        const float cost = shell_.seamCostAt(patch_.inShell(other));
        if (pairOf(other / 3) == pair) {
          nodes[i].across[side] = 3 * places_[other / 3] + other % 3;
          nodes[i].room[side] = cost;
        } else if (labels_[other / 3] == pair.first || labels_[other / 3] == pair.second) {
          nodes[i].excess += labels_[other / 3] == pair.first ? cost : -cost;
        }
      }
    }
    return nodes;
  }

  const Shell& shell_;
  const Patch& patch_;
  const std::vector<std::uint32_t>& labels_;
  std::vector<glm::vec3> normals_;
  std::vector<std::uint32_t> sizes_;
  std::vector<std::uint32_t> rivals_;
  std::vector<std::uint32_t> places_;  ///< Of each face in its band.
};

}  // namespace

void straightenBorders(const Shell& shell, const Patch& patch, std::vector<std::uint32_t>& labels) {
  labels = Straightener(shell, patch, labels).run();
}

}  // namespace ssao::unwrap
