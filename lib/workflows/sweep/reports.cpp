#include "workflows/sweep/reports.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/settings/recipe.h"
#include "workflows/batch/markup.h"
#include "workflows/sweep/contact_sheet.h"
#include "workflows/sweep/ranking.h"

namespace ssao {
namespace {

struct Results {
  const Grid& grid;
  const std::vector<CellResult>& cells;
  std::vector<Standing> standings;
};

/// The columns of one image's row, by name.
Assignments csvRow(const Results& results, const Cell& cell, std::size_t image) {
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
    const Standing& standing = results.standings[cell.index];
    row.insert(row.end(), {{"error", result.error ? fmt::format("{:.6f}", *result.error) : ""},
                           {"rank", result.error ? std::to_string(standing.rank) : ""},
                           {"trade_off", standing.tradeOff ? "true" : "false"}});
  }
  row.push_back({"cost_ms", fmt::format("{:.2f}", result.cost)});
  for (const auto& [name, stage] : kStageNames) {
    if (stage != &StageTimes::context)
      row.push_back({fmt::format("{}_ms", name), fmt::format("{:.2f}", result.times.*stage)});
  }
  row.insert(row.end(), unvaried, values.end());
  return row;
}

std::string csvTable(const Results& results) {
  const auto line = [](const Assignments& row, std::string Assignment::*part) {
    std::vector<std::string> fields;
    for (const Assignment& column : row) fields.push_back(csvField(column.*part));
    return join(fields, ",") + "\n";
  };
  std::string text;
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    const Cell cell = results.grid.cell(index);
    for (std::size_t image = 0; image < cell.files.size(); ++image) {
      const Assignments row = csvRow(results, cell, image);
      if (text.empty()) text = line(row, &Assignment::name);
      text += line(row, &Assignment::value);
    }
  }
  return text;
}

/// What both results.json and the page say of a cell.
Json cellSummary(const Results& results, const Cell& cell) {
  const CellResult& result = results.cells[cell.index];
  Json object = {{"status", statusName(result.status)},
                 {"files", Json::object()},
                 {"cost_ms", std::round(result.cost * 100) / 100}};
  for (std::size_t i = 0; i < cell.files.size(); ++i)
    object["files"][passName(cell.settings.output.passes[i])] = cell.files[i];
  if (!result.failure.empty()) object["message"] = result.failure;
  if (result.error) {
    const Standing& standing = results.standings[cell.index];
    object.update({{"error", *result.error}, {"rank", standing.rank}, {"trade_off", standing.tradeOff}});
  }
  return object;
}

/// Put together a line at a time: the tree of a large sweep would take many times the memory.
std::string jsonTable(const Results& results) {
  std::string text = R"({"version":1,"cells":[)";
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    const Cell cell = results.grid.cell(index);
    Json object = {{"cell", index}, {"scene", cell.scene->name}, {"file", cell.files[0]}};
    object.update(cellSummary(results, cell));
    object["times_ms"] = toJson(results.cells[index].times);
    object["settings"] = toJson(recordedAssignments(cell.settings));
    text += (index == 0 ? "\n" : ",\n") + compactJson(object);
  }
  return text + "\n]}\n";
}

std::string page(const Results& results) {
  const SweepSpec& spec = results.grid.spec();
  Json scenes = {{"name", "scene"}, {"values", Json::array()}, {"words", Json::array()}};
  for (const SceneFile& scene : spec.scenes) {
    scenes["values"].push_back(scene.name);
    scenes["words"].push_back(
        shellQuote((scene.path.native().starts_with('-') ? "./" : "") + scene.path.string()));
  }
  Json axes = Json::array({scenes});
  Assignments fixed = withoutOverridden(spec.base);
  std::erase_if(fixed, [](const Assignment& one) { return one.name == "pass"; });
  for (const Axis& axis : spec.axes) {
    Json words = Json::array();
    for (const std::string& value : axis.values)
      words.push_back(axis.name == "pass" ? "" : asFlag({axis.name, value}));
    axes.push_back({{"name", axis.name}, {"values", axis.values}, {"words", words}});
    std::erase_if(fixed, [&](const Assignment& one) { return one.name == axis.name; });
  }
  for (std::size_t i = 0; i < axes.size(); ++i) axes[i]["stride"] = results.grid.strides()[i];

  Json data = {{"axes", axes}, {"fixed", Json::array()}, {"cells", Json::array()}};
  for (const Assignment& one : fixed) data["fixed"].push_back(asFlag(one));
  for (std::size_t index = 0; index < results.grid.size(); ++index) {
    data["cells"].emplace_back(cellSummary(results, results.grid.cell(index)))["view"] =
        results.grid.viewOf(index);
  }
  return fillPage("sweep.html", data);
}

}  // namespace

void writeSweepReports(const Grid& grid, const std::vector<CellResult>& results,
                       const std::filesystem::path& folder, const Thumbnails& thumbnails) {
  const Results all{grid, results, rankCells(grid, results)};
  writeFile(folder / "results.csv", csvTable(all));
  writeFile(folder / "results.json", jsonTable(all));
  writeFile(folder / "index.html", page(all));
  if (const auto best = bestSettings(grid, results)) writeBestSettings(folder, *best);
  writeContactSheets(grid, results, folder, thumbnails);
}

}  // namespace ssao
