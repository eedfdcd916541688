#include "workflows/batch/shard.h"

#include <fmt/format.h>

#include "core/settings/syntax.h"
#include "ssao/error.h"

namespace ssao {

Shard Shard::parse(std::string_view text) {
  constexpr int kMaxShards = 1'000'000;
  const auto parseInteger = syntax::integer(1, kMaxShards).parse;
  const auto parts = split(text, '/');
  if (parts.size() != 2 || !parseInteger(parts[0]) || !parseInteger(parts[1]) ||
      parseInteger(parts[0]) > parseInteger(parts[1])) {
    throw UsageError(fmt::format("--shard must be K/N with K from 1 to N, such as 2/8, not '{}'", text));
  }
  return {static_cast<std::size_t>(*parseInteger(parts[0])),
          static_cast<std::size_t>(*parseInteger(parts[1]))};
}

std::pair<std::size_t, std::size_t> Shard::range(std::size_t items, std::size_t groupSize) const {
  const std::size_t step = items / groupSize >= count ? groupSize : 1;
  const std::size_t groups = items / step;
  return {groups * (index - 1) / count * step, groups * index / count * step};
}

}  // namespace ssao
