#pragma once

#include "workflows/sweep/folder.h"

namespace ssao {

/// A scored cell's place among the cells with the same scene and view.
struct CellRanking {
  std::size_t rank = 0;          ///< From 1, by error; 0 if the cell has no score.
  bool isParetoOptimal = false;  ///< No other cell is both closer to the reference and cheaper.
};

std::vector<CellRanking> rankCells(const SweepGrid& grid, const std::vector<CellResult>& results);

/// The settings with the lowest mean error over all scenes and views; nothing if no cell has a score.
std::optional<Assignments> findBestSettings(const SweepGrid& grid, const std::vector<CellResult>& results);

}  // namespace ssao
