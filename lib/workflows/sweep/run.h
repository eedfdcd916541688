#pragma once

#include "workflows/batch/cell_runner.h"
#include "workflows/sweep/folder.h"
#include "workflows/sweep/thumbnails.h"

namespace ssao {

struct SweepOptions : RunOptions {
  std::filesystem::path folder;
};

struct SweepOutcome {
  std::vector<CellResult> results;  ///< By cell; those of other shards are Missing.
  std::size_t rendered = 0;
  std::size_t upToDate = 0;
};

/// Renders the shard's cells. A cell that fails does not stop the others, but a file that cannot be written
/// does (FileError), as does a sweep's only scene if it cannot be read.
SweepOutcome runSweep(const SweepGrid& grid, Engine& engine, const SweepOptions& options,
                      Thumbnails& thumbnails);

/// The shard's cells, from first up to end. Cells that share their raw occlusion stay together.
std::pair<std::size_t, std::size_t> shardCellRange(const SweepGrid& grid, const Shard& shard);

}  // namespace ssao
