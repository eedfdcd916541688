// A k-d tree for finding the nearest neighbours of the points of a cloud.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <glm/vec3.hpp>
#include <span>

#include "core/base/buffer.h"

namespace ssao {

/// A point, with its number in the file.
struct NumberedPoint {
  glm::vec3 position;
  std::uint32_t number;
};

/// Splits each box at the middle of its longest side, which is fast to build and is not upset by outliers.
class KdTree {
 public:
  static constexpr std::size_t kLeafSize = 16;
  static constexpr std::size_t kNeighbours = 17;  ///< A query finds the point itself and 16 others.

  /// Reorders `points` so that each leaf is a run of them. They must outlive the tree.
  explicit KdTree(std::span<NumberedPoint> points);

  /// Returns the index of the first point of each leaf in ascending order, followed by the number of points.
  [[nodiscard]] std::vector<std::uint32_t> leafStarts() const;

  /// Finds the indices of the points that are nearest to `position`, nearest first. Returns how many there
  /// are.
  std::size_t findNearest(const glm::vec3& position, std::array<std::uint32_t, kNeighbours>& nearest) const;

 private:
  struct Node {
    glm::vec3 low;
    glm::vec3 high;
    std::uint32_t first;  ///< The first point of a leaf, or the first of the two children of any other node.
    std::uint32_t count;  ///< The number of points of a leaf, and 0 for any other node.
  };
  struct Query;

  void build(std::uint32_t node, std::uint32_t first, std::uint32_t end);
  void search(const Node& node, Query& query) const;

  std::span<NumberedPoint> points_;
  Buffer<Node> nodes_;  ///< It has room for the worst case, but only the used part is ever touched.
  std::atomic<std::uint32_t> nodeCount_ = 1;
};

}  // namespace ssao
