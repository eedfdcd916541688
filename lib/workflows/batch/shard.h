#pragma once

#include <cstddef>
#include <string_view>
#include <utility>

namespace ssao {

/// Share `index` of `count`, from 1.
struct Shard {
  std::size_t index = 1;
  std::size_t count = 1;

  /// "K/N". Throws UsageError.
  static Shard parse(std::string_view text);

  /// This shard's items, from first up to end. They are consecutive, since neighbours reuse each other's
  /// stages; and while there are enough groups to go round, a group of `groupSize` is not split.
  [[nodiscard]] std::pair<std::size_t, std::size_t> range(std::size_t items, std::size_t groupSize = 1) const;
};

}  // namespace ssao
