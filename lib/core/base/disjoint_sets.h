// A union-find structure, for grouping items such as connected triangles.
#pragma once

#include <cstdint>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

/// A partition of the items 0 to count - 1. Each item starts in a set of its own.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(identityIndices(count)) {}

  /// Merges the sets of two items. The root of `other` becomes the root of the merged set.
  void join(std::uint32_t item, std::uint32_t other) { parents_[findRoot(item)] = findRoot(other); }

  /// Replaces each item in the list by the number of its set, numbering the sets from 0 in order of first
  /// appearance. Returns how many different sets appeared.
  template <typename Items>
  std::uint32_t numberSets(Items& items) {
    std::vector<std::uint32_t> numbers(parents_.size(), UINT32_MAX);
    std::uint32_t count = 0;
    for (std::uint32_t& item : items) {
      std::uint32_t& group = numbers[findRoot(item)];
      if (group == UINT32_MAX) group = count++;
      item = group;
    }
    return count;
  }

  /// Returns the item that represents the set of `item`. It shortens later searches by path halving.
  std::uint32_t findRoot(std::uint32_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

 private:
  Buffer<std::uint32_t> parents_;
};

}  // namespace ssao
