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
  const std::filesystem::path& folder;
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
    row.insert(row.end(), {{"error", result.score ? fmt::format("{:.6f}", result.score->error) : ""},
                           {"rank", result.score ? std::to_string(ranking.rank) : ""},
                           {"trade_off", ranking.isParetoOptimal ? "true" : "false"}});
  }
  row.push_back({"cost_ms", fmt::format("{:.2f}", result.cost)});
  for (const auto& [name, stage] : kStageNames) {
    if (stage != &StageTimes::context)
      row.push_back({fmt::format("{}_ms", name), fmt::format("{:.2f}", result.times.*stage)});
  }
  row.insert(row.end(), unvaried, values.end());
  if (!results.grid.spec().score) return row;
  // The newer columns come last, so that the older ones keep their positions.
  Json score = result.score ? toJson(*result.score) : Json::object();
  if (result.score) score["tie_group"] = results.rankings[cell.index].tieGroup;
  for (const char* name : {"mean_error", "error_spread", "seeds", "white_error", "median_occlusion_ms",
                           "median_blur_ms", "tie_group"})
    row.push_back({name, score.contains(name) ? fmt::format("{:.6g}", score[name].get<double>()) : ""});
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
  if (!result.score) return object;
  const CellRanking& ranking = results.rankings[cell.index];
  object.update(toJson(*result.score));
  object.update(
      {{"rank", ranking.rank}, {"tie_group", ranking.tieGroup}, {"trade_off", ranking.isParetoOptimal}});
  // The folder of an older release has no such pictures.
  if (result.score->measurements && std::filesystem::exists(results.folder / cell.errorMap))
    object.update({{"reference", cell.reference + ".exr"}, {"error_map", cell.errorMap}});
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
std::string formatSweepPage(const SweepReportData& results, const std::string& warning) {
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
  if (!warning.empty()) data["warning"] = warning;
  for (const Assignment& assignment : fixed) data["fixed"].push_back(formatAsFlag(assignment));
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    Json& cell = data["cells"].emplace_back(cellSummary(results, results.grid.cell(index)));
    cell["view"] = results.grid.firstCellOfView(index);
    if (results.cells[index].score)
      cell.update({{"ms", results.cells[index].rankingMs()}, {"tied", results.rankings[index].isTied}});
  }
  return renderHtmlPage("sweep.html", data);
}

}  // namespace

std::string warnOfUnnamedShaders(const SweepGrid& grid, const std::filesystem::path& folder) {
  const SweepCell first = grid.cell(0);
  const auto texts = first.settings.shaders.folder ? std::nullopt : readStoredRecipes(folder, first);
  std::optional<Recipe> recipe;
  if (texts) catchFailure([&] { recipe = parseRecipe(texts->front()); });
  if (!recipe || recipe->shaders.empty()) return {};
  return "these pictures were made with custom shaders whose folder the sweep did not record, so add "
         "--shader-dir to the page's command lines and to any use of best.toml";
}

void writeSweepReports(const SweepGrid& grid, const std::vector<CellResult>& results,
                       const std::filesystem::path& folder, const Thumbnails& thumbnails) {
  const SweepReportData all{grid, results, rankCells(grid, results), folder};
  writeFile(folder / "results.csv", formatResultsCsv(all));
  writeFile(folder / "results.json", formatResultsJson(all));
  writeFile(folder / "index.html", formatSweepPage(all, warnOfUnnamedShaders(grid, folder)));
  if (const auto best = findBestSettings(grid, results)) writeBestSettings(folder, *best);
  writeContactSheets(grid, results, folder, thumbnails);
}

}  // namespace ssao
