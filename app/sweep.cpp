#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/platform/read_file.h"
#include "core/settings/recipe.h"
#include "rendering.h"
#include "ssao/error.h"
#include "workflows/sweep/merge.h"
#include "workflows/sweep/ranking.h"
#include "workflows/sweep/reports.h"
#include "workflows/sweep/run.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

/// The sweep file, if there is one, with the command line on top of it.
SweepFile parseSweepArguments(const Arguments& arguments, std::vector<fs::path>& inputs, Console& console) {
  std::vector<fs::path> scenes = arguments.operands();
  const auto files = std::stable_partition(scenes.begin(), scenes.end(),
                                           [](const fs::path& path) { return extensionOf(path) != ".toml"; });
  if (scenes.end() - files > 1)
    throw UsageError("give one sweep file; further settings can come from --config");
  SweepFile sweep = files != scenes.end() ? readSweepFile(inputs.emplace_back(*files)) : SweepFile();
  scenes.erase(files, scenes.end());

  SweepSpec& spec = sweep.spec;
  spec.base = spec.base + arguments.assignments();
  std::erase_if(spec.axes, [&](const SweepAxis& axis) { return arguments.value(axis.name).has_value(); });
  std::vector<SweepAxis> axes;
  for (const std::string& text : arguments.values("vary")) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos)
      throw UsageError(fmt::format("--vary must be NAME=VALUES, such as radius=0.1:1:5, not '{}'", text));
    axes.push_back(parseAxis(std::string(trim(text.substr(0, equals))), text.substr(equals + 1)));
    std::erase_if(spec.axes, [&](const SweepAxis& earlier) { return earlier.name == axes.back().name; });
  }
  spec.axes.insert(spec.axes.end(), axes.begin(), axes.end());
  spec.name = arguments.value("name").value_or(spec.name);
  for (const char* key : {"score-radius", "score-samples", "score"}) {
    if (const auto value = arguments.value(key)) spec.setScoring(key, *value);
  }
  if (const auto output = arguments.value("output")) sweep.output = *output;
  spec.scenes = listScenes(scenes.empty() ? sweep.scenes : scenes,
                           arguments.value("formats").value_or(sweep.formats), makeNoteSink(console));
  if (spec.scenes.empty()) throw UsageError("sweep needs a scene; 'ssao-render sweep --help' shows how");
  return sweep;
}

Json cellToJson(const SweepCell& cell) {
  return {{"cell", cell.index},
          {"scene", cell.scene->name},
          {"settings", toJson(cell.varied)},
          {"files", cell.files}};
}

ExitCode listCells(const SweepGrid& grid, const Shard& shard, Console& console) {
  for (const SceneFile& scene : grid.spec().scenes) {
    if (scene.path != "-" && !fs::exists(scene.path))
      console.warning(fmt::format("there is no file '{}'", scene.path.string()));
  }
  const auto [first, end] = shardCellRange(grid, shard);
  Json cells = Json::array();
  for (std::size_t index = first; index < end; ++index) {
    const SweepCell cell = grid.cell(index);
    if (console.mode.json) cells.push_back(cellToJson(cell));
    console.result(fmt::format("{} -> {}", describeCell(cell), join(cell.files, " ")));
  }
  console.result(formatCount(end - first, "cell"));
  console.document({{"cells", cells}});
  return kDone;
}

void printBest(const SweepGrid& grid, const std::vector<CellResult>& results, Console& console) {
  const std::vector<CellRanking> standings = rankCells(grid, results);
  std::vector<std::size_t> shown;
  for (std::size_t index = 0; index < grid.size(); ++index) {
    if (standings[index].rank > 0 && (standings[index].rank <= 5 || standings[index].isParetoOptimal) &&
        grid.firstCellOfView(index) == 0)
      shown.push_back(index);
  }
  std::ranges::sort(shown,
                    [&](std::size_t a, std::size_t b) { return standings[a].rank < standings[b].rank; });
  if (!shown.empty()) console.result("rank    RMSE       ms  cell (* is a best trade-off)");
  for (const std::size_t index : shown) {
    console.result(fmt::format("{:>4}  {:.4f} {:>8.0f} {}{}", standings[index].rank, *results[index].error,
                               results[index].cost, standings[index].isParetoOptimal ? "*" : " ",
                               describeCell(grid.cell(index))));
  }
}

/// Reports on one shard's cells; for the only shard, that includes the files of the reports.
ExitCode reportSweepOutcome(const SweepGrid& grid, const SweepOutcome& outcome, const SweepOptions& options,
                            const Thumbnails& thumbnails, Console& console) {
  const bool whole = options.shard.count == 1;
  if (whole) {
    writeSweepReports(grid, outcome.results, options.folder, thumbnails);
    printBest(grid, outcome.results, console);
  }
  const auto [first, end] = shardCellRange(grid, options.shard);
  Json lists = {{"failed", Json::array()}, {"missing", Json::array()}};
  ExitCode code = kDone;
  for (std::size_t index = first; index < end; ++index) {
    const CellResult& result = outcome.results[index];
    if (result.status == CellStatus::Done) continue;
    code = std::max(code, exitCodeForItem(result.failureKind, grid.spec().scenes.size() > 1 &&
                                                                  outcome.rendered + outcome.upToDate > 0));
    const SweepCell cell = grid.cell(index);
    Json& entry = lists[statusName(result.status)].emplace_back(cellToJson(cell));
    entry["message"] = result.failure;
    console.failure(fmt::format("{}: {}: {}", statusName(result.status), describeCell(cell),
                                result.failure.empty() ? join(cell.files, " ") : result.failure));
  }
  console.result(fmt::format("{}: {} rendered, {} kept, {} failed, {} missing",
                             formatCount(end - first, "cell"), outcome.rendered, outcome.upToDate,
                             lists["failed"].size(), lists["missing"].size()));
  console.result(whole ? "Open " + (options.folder / "index.html").string()
                       : "When all shards are done: ssao-render sweep --merge " +
                             shellQuote(options.folder.string()));
  Json document = {{"folder", options.folder.string()},
                   {"cells", end - first},
                   {"rendered", outcome.rendered},
                   {"kept", outcome.upToDate}};
  document.update(lists);
  console.document(document);
  return code;
}

ExitCode mergeSweepShards(const Arguments& arguments, Console& console) {
  const bool hasSettings = std::ranges::any_of(
      settingsTable(), [&](const Setting& setting) { return arguments.value(setting.name).has_value(); });
  if (!arguments.operands().empty() || hasSettings || arguments.value("config") || arguments.value("vary") ||
      arguments.value("output")) {
    throw UsageError("--merge takes only the folder, which knows its own sweep");
  }
  SweepOptions options;
  options.folder = *arguments.value("merge");
  const SweepGrid grid(readManifest(options.folder));
  SweepOutcome outcome{collectResults(grid, options.folder)};
  outcome.upToDate = std::ranges::count_if(
      outcome.results, [](const CellResult& result) { return result.status == CellStatus::Done; });
  return reportSweepOutcome(grid, outcome, options, {}, console);
}

ExitCode runSweepCommand(const Arguments& arguments, Console& console) {
  applyThreadLimit(arguments, console);
  if (arguments.value("merge")) return mergeSweepShards(arguments, console);
  SweepOptions options = {runOptions(arguments, console, "cells"), {}};
  SweepFile sweep = parseSweepArguments(arguments, options.otherInputs, console);
  const SweepGrid grid(std::move(sweep.spec));
  if (arguments.isOn("dry-run")) return listCells(grid, options.shard, console);

  options.folder = sweep.output.empty() ? "sweep" : sweep.output;
  Thumbnails thumbnails;
  Engine engine(engineOptions(arguments, console));
  const SweepOutcome outcome = runSweep(grid, engine, options, thumbnails);
  return reportSweepOutcome(grid, outcome, options, thumbnails, console);
}

}  // namespace

Command sweepCommand() {
  const std::vector<Flag> own = {
      {"vary", "NAME=VALUES",
       "An axis: A,B,C; or FROM:TO:COUNT[:log]; or 'A;B' for values that hold commas. Repeatable, "
       "up to a million cells in all",
       "Sweeping"},
      {"output", "DIR", "The folder for the images and reports", "Sweeping", "sweep", {}, 'o'},
      {"name", "TEMPLATE", "Image names, such as {scene}_r{radius}.png; by default they hold every axis",
       "Sweeping"},
      {"dry-run", "", "List the cells, and render nothing", "Sweeping"},
      {"resume", "", "Render only the images that are missing or stale", "Sweeping"},
      {"score", "", "Rank the cells by their error against ray-traced occlusion, and write best.toml",
       "Sweeping"},
      {"score-radius", "LENGTH", "The reference's radius; by default --radius, and never a value from --vary",
       "Sweeping"},
      {"score-samples", "N", "The reference's rays for each pixel", "Sweeping",
       std::to_string(ScoreSpec().samples)},
      {"shard", "K/N", "Render the Kth of N shares of the cells, from 1, and no reports", "Sweeping"},
      {"merge", "DIR", "Build the reports from what the shards left in DIR, and name missing cells",
       "Sweeping"}};
  return {"sweep",
          "SCENE...|SWEEP.toml",
          "Render every combination of some settings",
          own + folderFlags() + renderingFlags(),
          {{"Five radii at three sample counts",
            "sweep scene.obj --vary radius=0.1:1:5 --vary samples=16,32,64 -o sweep/"},
           {"A turntable", "sweep scene.obj --vary azimuth=0:350:36 -o turntable/"},
           {"Which cheap settings look most like the truth?",
            "sweep scene.obj --vary method=ssao,gtao --vary samples=8:64:4:log --score"}},
          runSweepCommand};
}

}  // namespace ssao::app
