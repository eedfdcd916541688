#include "batch/sweep/ranking.h"

#include <algorithm>
#include <limits>

namespace ssao {

std::vector<Standing> rankCells(const Grid& grid, const std::vector<CellResult>& results) {
  std::vector<Standing> standings(results.size());
  const std::size_t perView = grid.cellsSharing(Stage::View);
  for (std::size_t first = 0; first < results.size(); first += perView) {
    std::vector<std::tuple<double, double, std::size_t>> scored;
    for (std::size_t index = first; index < first + perView; ++index) {
      if (results[index].error) scored.emplace_back(*results[index].error, results[index].cost, index);
    }
    std::sort(scored.begin(), scored.end());
    double cheapest = std::numeric_limits<double>::infinity();
    std::size_t rank = 0;
    for (const auto& [error, cost, index] : scored) {
      standings[index] = {++rank, cost < cheapest};
      cheapest = std::min(cheapest, cost);
    }
  }
  return standings;
}

std::optional<Assignments> bestSettings(const Grid& grid, const std::vector<CellResult>& results) {
  const std::size_t perView = grid.cellsSharing(Stage::View);
  // Settings that were scored on more views come first, so that a gap cannot flatter a mean.
  std::vector<std::pair<int, double>> totals(perView);
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (!results[index].error) continue;
    --totals[index % perView].first;
    totals[index % perView].second += *results[index].error;
  }
  const auto best = std::min_element(totals.begin(), totals.end());
  if (best->first == 0) return std::nullopt;
  Assignments varied = grid.cell(best - totals.begin()).varied;
  std::erase_if(varied, [](const Assignment& one) { return settingNamed(one.name).stage <= Stage::View; });
  Assignments settings = grid.spec().base + varied;
  std::erase_if(settings,
                [](const Assignment& one) { return !settingNamed(one.name).inRecipe || one.name == "pass"; });
  return settings;
}

}  // namespace ssao
