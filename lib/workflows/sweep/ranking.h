// Ranks the scored cells of a sweep by their error, and picks the best settings.

#pragma once

#include "workflows/sweep/folder.h"

namespace ssao {

/// A scored cell's rank among the cells with the same scene and view.
///
/// Cells are sorted by their mean error. Those whose mean is within the spread of the lowest one cannot be
/// told apart from it, so they form a tie, in which the faster cell ranks higher. The same is then repeated
/// for the remaining cells.
struct CellRanking {
  std::size_t rank = 0;      ///< 1 for the best cell, or 0 if the cell has no score.
  std::size_t tieGroup = 0;  ///< The best rank in this cell's tie, or its own rank if it ties with none.
  bool isTied = false;
  bool isParetoOptimal = false;  ///< No other cell is both closer to the reference and faster.
};

/// Returns the ranking of every cell, by cell index.
std::vector<CellRanking> rankCells(const SweepGrid& grid, const std::vector<CellResult>& results);

/// Returns the settings that rank best by their mean scores over all scenes and views, or nothing if no cell
/// has a score.
std::optional<Assignments> findBestSettings(const SweepGrid& grid, const std::vector<CellResult>& results);

}  // namespace ssao
