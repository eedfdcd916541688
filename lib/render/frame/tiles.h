// Rectangles and row ranges of pixels, and a parallel loop over the tiles of a rectangle.

#pragma once

#include <algorithm>
#include <glm/common.hpp>
#include <glm/vec2.hpp>

#include "core/base/parallel.h"

namespace ssao {

/// Returns the sample that represents a cell of `step` by `step` samples in a downsampled frame.
inline glm::ivec2 centreSampleOfCell(glm::ivec2 cell, int step) {
  return cell * step + step / 2;
}

/// A rectangle of pixels. `first` is included, and `end` is excluded.
struct Tile {
  glm::ivec2 first;
  glm::ivec2 end;
};

inline bool isWithin(const Tile& inner, const Tile& outer) {
  return glm::max(inner.first, outer.first) == inner.first && glm::min(inner.end, outer.end) == inner.end;
}

/// A range of rows. `first` is included, and `end` is excluded.
struct RowRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] int count() const { return end - first; }
  [[nodiscard]] bool contains(int y) const { return y >= first && y < end; }
  [[nodiscard]] Tile toTile(int width) const { return {{0, first}, {width, end}}; }
  RowRange operator/(int step) const { return {first / step, end / step}; }
  bool operator==(const RowRange&) const = default;
};

/// Splits `area` into tiles, and calls `task` for each one in parallel. The tiles are handed out in vertical
/// stacks of `stackHeight`, one stack after another along the row, which keeps consecutive tiles close
/// together.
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
