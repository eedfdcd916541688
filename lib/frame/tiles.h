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

/// Calls `task` for each tile of an image, on all cores.
inline void forEachTile(glm::ivec2 size, glm::ivec2 tileSize, const std::function<void(const Tile&)>& task) {
  const glm::ivec2 counts = (size + tileSize - 1) / tileSize;
  parallelFor(static_cast<std::size_t>(counts.x) * counts.y, [&](std::size_t index) {
    const glm::ivec2 first = glm::ivec2(index % counts.x, index / counts.x) * tileSize;
    task({first, glm::min(first + tileSize, size)});
  });
}

}  // namespace ssao
