#pragma once

#include <algorithm>
#include <glm/common.hpp>
#include <glm/vec2.hpp>

#include "core/base/parallel.h"

namespace ssao {

/// The sample that stands for one cell of `step` by `step` samples.
inline glm::ivec2 centreSampleOfCell(glm::ivec2 cell, int step) {
  return cell * step + step / 2;
}

/// The pixels from `first` up to, but without, `end`.
struct Tile {
  glm::ivec2 first;
  glm::ivec2 end;
};

inline bool isWithin(const Tile& inner, const Tile& outer) {
  return glm::max(inner.first, outer.first) == inner.first && glm::min(inner.end, outer.end) == inner.end;
}

/// The rows from `first` up to, but without, `end`.
struct RowRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] int count() const { return end - first; }
  [[nodiscard]] bool contains(int y) const { return y >= first && y < end; }
  [[nodiscard]] Tile toTile(int width) const { return {{0, first}, {width, end}}; }
  RowRange operator/(int step) const { return {first / step, end / step}; }
  bool operator==(const RowRange&) const = default;
};

/// Calls `task` for each tile of an area, on all cores. A core goes down a stack of so many tiles, and then
/// across.
inline void forEachTile(const Tile& area, glm::ivec2 tileSize, const std::function<void(const Tile&)>& task,
                        int stackHeight = 1) {
  const glm::ivec2 counts = (area.end - area.first + tileSize - 1) / tileSize;
  parallelFor(static_cast<std::size_t>(counts.x) * counts.y, [&](std::size_t index) {
    const int stackBottom = static_cast<int>(index) / (counts.x * stackHeight) * stackHeight;
    const int indexInStacks = static_cast<int>(index) - stackBottom * counts.x;
    const int height = std::min(stackHeight, counts.y - stackBottom);
    const glm::ivec2 first =
        area.first + glm::ivec2(indexInStacks / height, stackBottom + indexInStacks % height) * tileSize;
    task({first, glm::min(first + tileSize, area.end)});
  });
}

}  // namespace ssao
