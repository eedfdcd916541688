#include "scene/points/kd_tree.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <limits>

#include "core/base/float4.h"
#include "core/base/parallel.h"

namespace ssao {

struct KdTree::Query {
  glm::vec3 position;
  std::array<std::uint32_t, kNeighbours>& indices;
  std::array<float, kNeighbours> squaredDistances;

  [[nodiscard]] float squaredDistanceTo(const Node& node) const {
    const auto along = [&](int axis) {
      const float gap =
          std::max(std::max(node.low[axis] - position[axis], position[axis] - node.high[axis]), 0.0F);
      return gap * gap;
    };
    return along(0) + along(1) + along(2);
  }
};

KdTree::KdTree(std::span<NumberedPoint> points) : points_(points), nodes_(2 * points.size()) {
  build(0, 0, points.size());
}

void KdTree::build(std::uint32_t node, std::uint32_t first, std::uint32_t end) {
  Float4 low = makeFloat4(std::numeric_limits<float>::max());
  Float4 high = -low;
  for (const NumberedPoint& point : points_.subspan(first, end - first)) {
    const Float4 position = {point.position.x, point.position.y, point.position.z, 0};
    low = position < low ? position : low;
    high = position > high ? position : high;
  }
  nodes_[node] = {{low[0], low[1], low[2]}, {high[0], high[1], high[2]}, first, end - first};
  if (end - first <= kLeafSize) return;

  const Float4 extent = high - low;
  const int axis = extent[0] >= std::max(extent[1], extent[2]) ? 0 : extent[1] >= extent[2] ? 1 : 2;
  const float middle = low[axis] + extent[axis] / 2;
  // This partition has no branch, because the processor could not predict one.
  std::uint32_t split = first;
  for (std::uint32_t i = first; i < end; ++i) {
    const bool isBelow = points_[i].position[axis] < middle;
    std::swap(points_[i], points_[split]);
    split += isBelow ? 1 : 0;
  }
  if (split == first || split == end) split = first + (end - first) / 2;  // The points are all in one place.

  const std::uint32_t children = nodeCount_.fetch_add(2, std::memory_order_relaxed);
  nodes_[node].first = children;
  nodes_[node].count = 0;
  const auto buildChild = [&](std::size_t side) {
    side == 0 ? build(children, first, split) : build(children + 1, split, end);
  };
  if (end - first > 50'000) return parallelFor(2, buildChild);
  buildChild(0);
  buildChild(1);
}

std::vector<std::uint32_t> KdTree::leafStarts() const {
  std::vector<std::uint32_t> starts;
  for (std::vector<std::uint32_t> stack = {0}; !stack.empty();) {
    const Node& node = nodes_[stack.back()];
    stack.pop_back();
    if (node.count > 0) {
      starts.push_back(node.first);
    } else {
      stack.insert(stack.end(), {node.first + 1, node.first});
    }
  }
  starts.push_back(points_.size());
  return starts;
}

void KdTree::search(const Node& node, Query& query) const {
  auto& distances = query.squaredDistances;
  for (std::uint32_t i = node.first; i < node.first + node.count; ++i) {
    const glm::vec3 offset = points_[i].position - query.position;
    const float distance = glm::dot(offset, offset);
    if (!(distance < distances.back())) continue;
    std::size_t slot = kNeighbours - 1;
    for (; slot > 0 && distances[slot - 1] > distance; --slot) {
      distances[slot] = distances[slot - 1];
      query.indices[slot] = query.indices[slot - 1];
    }
    distances[slot] = distance;
    query.indices[slot] = i;
  }
  if (node.count > 0) return;
  const std::array gaps = {query.squaredDistanceTo(nodes_[node.first]),
                           query.squaredDistanceTo(nodes_[node.first + 1])};
  const std::uint32_t nearer = gaps[1] < gaps[0] ? 1 : 0;
  for (const std::uint32_t side : {nearer, 1 - nearer}) {
    if (gaps[side] < distances.back()) search(nodes_[node.first + side], query);
  }
}

std::size_t KdTree::findNearest(const glm::vec3& position,
                                std::array<std::uint32_t, kNeighbours>& nearest) const {
  Query query = {position, nearest, {}};
  query.squaredDistances.fill(std::numeric_limits<float>::infinity());
  search(nodes_[0], query);
  return std::min(kNeighbours, points_.size());
}

}  // namespace ssao
