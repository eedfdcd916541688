#include "workflows/sweep/reports.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/settings/recipe.h"
#include "workflows/batch/markup.h"
#include "workflows/sweep/contact_sheet.h"
#include "workflows/sweep/ranking.h"

namespace ssao {
namespace {

struct SweepReportData {
  const SweepGrid& grid;
  const std::vector<CellResult>& cells;
  std::vector<CellRanking> rankings;
};

/// Returns the column names and values of the CSV row for one image of a cell. The varied settings come near
/// the start of the row, and all other settings at its end.
Assignments makeCsvRow(const SweepReportData& results, const SweepCell& cell, std::size_t image) {
  const CellResult& result = results.cells[cell.index];
  Settings settings = cell.settings;
  settings.output.passes = {settings.output.passes[image]};
  Assignments values = recordedAssignments(settings);
  std::stable_partition(values.begin(), values.end(), [&](const Assignment& value) {
    return std::ranges::any_of(cell.varied, [&](const Assignment& axis) { return axis.name == value.name; });
  });
  const auto unvaried = values.begin() + std::ssize(cell.varied);

  Assignments row = {{"cell", std::to_string(cell.index)}, {"scene", cell.scene->name}};
  row.insert(row.end(), values.begin(), unvaried);
  row.insert(
      row.end(),
      {{"file", cell.files[image]}, {"status", statusName(result.status)}, {"message", result.failure}});
  if (results.grid.spec().score) {
    const CellRanking& ranking = results.rankings[cell.index];
    row.insert(row.end(), {{"error", result.error ? fmt::format("{:.6f}", *result.error) : ""},
                           {"rank", result.error ? std::to_string(ranking.rank) : ""},
                           {"trade_off", ranking.isParetoOptimal ? "true" : "false"}});
  }
  row.push_back({"cost_ms", fmt::format("{:.2f}", result.cost)});
  for (const auto& [name, stage] : kStageNames) {
    if (stage != &StageTimes::context)
      row.push_back({fmt::format("{}_ms", name), fmt::format("{:.2f}", result.times.*stage)});
  }
  row.insert(row.end(), unvaried, values.end());
  return row;
}

std::string formatResultsCsv(const SweepReportData& results) {
  const auto line = [](const Assignments& row, std::string Assignment::*part) {
    std::vector<std::string> fields;
    for (const Assignment& column : row) fields.push_back(escapeCsvField(column.*part));
    return join(fields, ",") + "\n";
  };
  std::string text;
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    const SweepCell cell = results.grid.cell(index);
    for (std::size_t image = 0; image < cell.files.size(); ++image) {
      const Assignments row = makeCsvRow(results, cell, image);
      if (text.empty()) text = line(row, &Assignment::name);
      text += line(row, &Assignment::value);
    }
  }
  return text;
}

/// Returns the fields of a cell that results.json and index.html both have.
Json cellSummary(const SweepReportData& results, const SweepCell& cell) {
  const CellResult& result = results.cells[cell.index];
  Json object = {{"status", statusName(result.status)},
                 {"files", Json::object()},
                 {"cost_ms", std::round(result.cost * 100) / 100}};
  for (std::size_t i = 0; i < cell.files.size(); ++i)
    object["files"][passName(cell.settings.output.passes[i])] = cell.files[i];
  if (!result.failure.empty()) object["message"] = result.failure;
  if (result.error) {
    const CellRanking& ranking = results.rankings[cell.index];
    object.update({{"error", *result.error}, {"rank", ranking.rank}, {"trade_off", ranking.isParetoOptimal}});
  }
  return object;
}

/// Returns the text of results.json. It is built one cell at a time, because a JSON tree of a large sweep
/// would take many times as much memory.
std::string formatResultsJson(const SweepReportData& results) {
  std::string text = R"({"version":1,"cells":[)";
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    const SweepCell cell = results.grid.cell(index);
    Json object = {{"cell", index}, {"scene", cell.scene->name}, {"file", cell.files[0]}};
    object.update(cellSummary(results, cell));
    object["times_ms"] = toJson(results.cells[index].times);
    object["settings"] = toJson(recordedAssignments(cell.settings));
    text += (index == 0 ? "\n" : ",\n") + compactJson(object);
  }
  return text + "\n]}\n";
}

/// Returns index.html. The "words" of an axis are the command-line arguments that select each of its values.
std::string formatSweepPage(const SweepReportData& results) {
  const SweepSpec& spec = results.grid.spec();
  Json scenes = {{"name", "scene"}, {"values", Json::array()}, {"words", Json::array()}};
  for (const SceneFile& scene : spec.scenes) {
    scenes["values"].push_back(scene.name);
    scenes["words"].push_back(
        shellQuote((scene.path.native().starts_with('-') ? "./" : "") + scene.path.string()));
  }
  Json axes = Json::array({scenes});
  Assignments fixed = withoutOverridden(spec.base);
  std::erase_if(fixed, [](const Assignment& assignment) { return assignment.name == "pass"; });
  for (const SweepAxis& axis : spec.axes) {
    Json words = Json::array();
    for (const std::string& value : axis.values)
      words.push_back(axis.name == "pass" ? "" : formatAsFlag({axis.name, value}));
    axes.push_back({{"name", axis.name}, {"values", axis.values}, {"words", words}});
    std::erase_if(fixed, [&](const Assignment& assignment) { return assignment.name == axis.name; });
  }
  for (std::size_t i = 0; i < axes.size(); ++i) axes[i]["stride"] = results.grid.strides()[i];

  Json data = {{"axes", axes}, {"fixed", Json::array()}, {"cells", Json::array()}};
  for (const Assignment& assignment : fixed) data["fixed"].push_back(formatAsFlag(assignment));
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    data["cells"].emplace_back(cellSummary(results, results.grid.cell(index)))["view"] =
        results.grid.firstCellOfView(index);
  }
  return renderHtmlPage("sweep.html", data);
}

}  // namespace

void writeSweepReports(const SweepGrid& grid, const std::vector<CellResult>& results,
                       const std::filesystem::path& folder, const Thumbnails& thumbnails) {
  const SweepReportData all{grid, results, rankCells(grid, results)};
  writeFile(folder / "results.csv", formatResultsCsv(all));
  writeFile(folder / "results.json", formatResultsJson(all));
  writeFile(folder / "index.html", formatSweepPage(all));
  if (const auto best = findBestSettings(grid, results)) writeBestSettings(folder, *best);
  writeContactSheets(grid, results, folder, thumbnails);
}

}  // namespace ssao
