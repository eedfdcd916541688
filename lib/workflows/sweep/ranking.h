// Ranks the scored cells of a sweep by their error, and picks the best settings.

#pragma once

#include "workflows/sweep/folder.h"

namespace ssao {

/// A scored cell's rank among the cells with the same scene and view.
struct CellRanking {
  std::size_t rank = 0;          ///< 1 for the lowest error, or 0 if the cell has no score.
  bool isParetoOptimal = false;  ///< No other cell is both closer to the reference and cheaper.
};

/// Returns the ranking of every cell, by cell index.
std::vector<CellRanking> rankCells(const SweepGrid& grid, const std::vector<CellResult>& results);

/// Returns the settings with the lowest mean error over all scenes and views, or nothing if no cell has a
/// score.
std::optional<Assignments> findBestSettings(const SweepGrid& grid, const std::vector<CellResult>& results);

}  // namespace ssao
