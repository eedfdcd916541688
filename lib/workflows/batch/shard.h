// Implements --shard K/N, which splits the items of a run between several processes or machines.

#pragma once

#include <cstddef>
#include <string_view>
#include <utility>

namespace ssao {

/// Part number `index` of a run that is split into `count` parts. `index` counts from 1.
struct Shard {
  std::size_t index = 1;
  std::size_t count = 1;

  /// Parses "K/N". Throws UsageError.
  static Shard parse(std::string_view text);

  /// Returns the half-open range of item indices that belong to this shard. The range is consecutive because
  /// neighbouring items reuse each other's stages. Each group of `groupSize` items stays in one shard, unless
  /// there are fewer groups than shards.
  [[nodiscard]] std::pair<std::size_t, std::size_t> range(std::size_t items, std::size_t groupSize = 1) const;
};

}  // namespace ssao
