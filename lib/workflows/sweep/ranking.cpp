#include "workflows/sweep/ranking.h"

#include <algorithm>
#include <limits>
#include <map>

namespace ssao {

std::vector<CellRanking> rankCells(const SweepGrid& grid, const std::vector<CellResult>& results) {
  std::vector<CellRanking> rankings(results.size());
  std::map<std::size_t, std::vector<std::tuple<double, double, std::size_t>>> views;
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (results[index].error)
      views[grid.firstCellOfView(index)].emplace_back(*results[index].error, results[index].cost, index);
  }
  for (auto& [view, scored] : views) {
    std::sort(scored.begin(), scored.end());
    double cheapest = std::numeric_limits<double>::infinity();
    std::size_t rank = 0;
    for (const auto& [error, cost, index] : scored) {
      rankings[index] = {++rank, cost < cheapest};
      cheapest = std::min(cheapest, cost);
    }
  }
  return rankings;
}

std::optional<Assignments> findBestSettings(const SweepGrid& grid, const std::vector<CellResult>& results) {
  // Each combination of settings is keyed by the cell that has it in the first view. Its total is minus the
  // number of scored views, and the sum of their errors. The smallest pair wins, so settings that lack a
  // score for some view cannot win through that gap.
  std::map<std::size_t, std::pair<int, double>> totals;
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (!results[index].error) continue;
    auto& total = totals[index - grid.firstCellOfView(index)];
    total = {total.first - 1, total.second + *results[index].error};
  }
  if (totals.empty()) return std::nullopt;
  const auto best = std::min_element(totals.begin(), totals.end(),
                                     [](const auto& a, const auto& b) { return a.second < b.second; });
  Assignments varied = grid.cell(best->first).varied;
  std::erase_if(varied,
                [](const Assignment& assignment) { return requireSetting(assignment.name).definesView(); });
  Assignments settings = grid.spec().base + varied;
  std::erase_if(settings, [](const Assignment& assignment) {
    return !requireSetting(assignment.name).inRecipe || assignment.name == "pass";
  });
  return settings;
}

}  // namespace ssao
