#include "workflows/sweep/ranking.h"

#include <algorithm>
#include <limits>
#include <map>

namespace ssao {

namespace {

/// The score of one cell, or the sum of the scores that one combination of settings has in several views.
struct Contender {
  std::size_t index = 0;
  double error = 0;
  double spread = 0;
  double milliseconds = 0;
  int views = 0;

  void add(const CellResult& result) {
    error += result.score->meanError;
    spread += result.score->spread;
    milliseconds += result.rankingMs();
    ++views;
  }
};

/// Ranks the contenders as CellRanking describes, and stores each ranking at the contender's index.
void rankContenders(std::vector<Contender> contenders, std::vector<CellRanking>& rankings) {
  std::ranges::sort(contenders, {},
                    [](const Contender& one) { return std::tuple(one.error, one.milliseconds, one.index); });
  double fastest = std::numeric_limits<double>::infinity();
  for (const Contender& one : contenders) {
    rankings[one.index].isParetoOptimal = one.milliseconds < fastest;
    fastest = std::min(fastest, one.milliseconds);
  }
  for (auto first = contenders.begin(); first != contenders.end();) {
    const double limit = first->error + first->spread;
    const auto end =
        std::find_if(first + 1, contenders.end(), [&](const Contender& one) { return one.error > limit; });
    std::ranges::stable_sort(first, end, {}, &Contender::milliseconds);
    for (auto one = first; one != end; ++one) {
      CellRanking& ranking = rankings[one->index];
      ranking.rank = one - contenders.begin() + 1;
      ranking.tieGroup = first - contenders.begin() + 1;
      ranking.isTied = end - first > 1;
    }
    first = end;
  }
}

}  // namespace

std::vector<CellRanking> rankCells(const SweepGrid& grid, const std::vector<CellResult>& results) {
  std::map<std::size_t, std::vector<Contender>> views;
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (results[index].score)
      views[grid.firstCellOfView(index)].emplace_back(Contender{.index = index}).add(results[index]);
  }
  std::vector<CellRanking> rankings(results.size());
  for (const auto& [view, contenders] : views) rankContenders(contenders, rankings);
  return rankings;
}

std::optional<Assignments> findBestSettings(const SweepGrid& grid, const std::vector<CellResult>& results) {
  // Each combination of settings is keyed by the cell that has it in the first view.
  std::map<std::size_t, Contender> totals;
  int maxViews = 0;
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (!results[index].score) continue;
    const std::size_t key = index - grid.firstCellOfView(index);
    Contender& total = totals.try_emplace(key, Contender{.index = key}).first->second;
    total.add(results[index]);
    maxViews = std::max(maxViews, total.views);
  }
  if (totals.empty()) return std::nullopt;
  // Settings that lack a score for some view must not win through that gap.
  std::vector<Contender> complete;
  for (const auto& [key, total] : totals) {
    if (total.views == maxViews) complete.push_back(total);
  }
  std::vector<CellRanking> rankings(results.size());
  rankContenders(complete, rankings);
  const auto best = std::ranges::find(rankings, std::size_t{1}, &CellRanking::rank) - rankings.begin();
  Assignments varied = grid.cell(best).varied;
  std::erase_if(varied,
                [](const Assignment& assignment) { return requireSetting(assignment.name).definesView(); });
  Assignments settings = grid.spec().base + varied;
  std::erase_if(settings, [](const Assignment& assignment) {
    return !requireSetting(assignment.name).inRecipe || assignment.name == "pass";
  });
  return settings;
}

}  // namespace ssao
