// Renders the cells of a sweep, scores them, and records the results in the sweep's folder.

#pragma once

#include "workflows/batch/cell_runner.h"
#include "workflows/sweep/folder.h"
#include "workflows/sweep/thumbnails.h"

namespace ssao {

struct SweepOptions : RunOptions {
  std::filesystem::path folder;
};

struct SweepOutcome {
  std::vector<CellResult> results;  ///< Indexed by cell. The cells of other shards are Missing.
  std::size_t rendered = 0;
  std::size_t upToDate = 0;  ///< The number of cells that --resume did not have to render again.
};

/// Renders the cells of the shard in `options`. A cell that fails does not stop the others. The run does
/// stop, with an exception, if a file cannot be written (FileError) or if the sweep's only scene cannot be
/// read.
SweepOutcome runSweep(const SweepGrid& grid, Engine& engine, const SweepOptions& options,
                      Thumbnails& thumbnails);

/// Returns the half-open range of a shard's cells. Cells that use the same unfiltered occlusion stay
/// together.
std::pair<std::size_t, std::size_t> shardCellRange(const SweepGrid& grid, const Shard& shard);

}  // namespace ssao
