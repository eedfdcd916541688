#pragma once

#include <cstdint>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

/// Items that are joined into groups.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(identityIndices(count)) {}

  void join(std::uint32_t item, std::uint32_t other) { parents_[findRoot(item)] = findRoot(other); }

  /// Replaces each item by the number of its group, counted in the order they come. Gives how many came.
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

  /// The item that stands for its group. After join(), it is that of `other`.
  std::uint32_t findRoot(std::uint32_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

 private:
  Buffer<std::uint32_t> parents_;
};

}  // namespace ssao
