#pragma once

#include <glm/common.hpp>
#include <glm/vec2.hpp>

#include "base/parallel.h"

namespace ssao {

/// The sample that stands for one cell of `step` by `step` samples.
inline glm::ivec2 sampleOfCell(glm::ivec2 cell, int step) {
  return cell * step + step / 2;
}

/// The pixels from `first` up to, but without, `end`.
struct Tile {
  glm::ivec2 first;
  glm::ivec2 end;
};

/// The rows from `first` up to, but without, `end`.
struct RowRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] int count() const { return end - first; }
  [[nodiscard]] bool contains(int y) const { return y >= first && y < end; }
  [[nodiscard]] Tile across(int width) const { return {{0, first}, {width, end}}; }
  RowRange operator/(int step) const { return {first / step, end / step}; }
  bool operator==(const RowRange&) const = default;
};

/// Calls `task` for each tile of an area, on all cores.
inline void forEachTile(const Tile& area, glm::ivec2 tileSize, const std::function<void(const Tile&)>& task) {
  const glm::ivec2 counts = (area.end - area.first + tileSize - 1) / tileSize;
  parallelFor(static_cast<std::size_t>(counts.x) * counts.y, [&](std::size_t index) {
    const glm::ivec2 first = area.first + glm::ivec2(index % counts.x, index / counts.x) * tileSize;
    task({first, glm::min(first + tileSize, area.end)});
  });
}

}  // namespace ssao
