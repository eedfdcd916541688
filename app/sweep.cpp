// The `sweep` command, which renders every combination of some settings. Each varied setting is an axis, and
// each combination is a cell.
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

/// Reads the sweep file if there is one, and overrides it with the command line. The file's path is added to
/// `inputs`, which are the files that must not be overwritten.
SweepFile parseSweepArguments(const Arguments& arguments, std::vector<fs::path>& inputs, Console& console) {
  std::vector<fs::path> scenes = arguments.operands();
  const auto firstToml = std::stable_partition(
      scenes.begin(), scenes.end(), [](const fs::path& path) { return extensionOf(path) != ".toml"; });
  if (scenes.end() - firstToml > 1)
    throw UsageError("give one sweep file; further settings can come from --config");
  SweepFile sweep = firstToml != scenes.end() ? readSweepFile(inputs.emplace_back(*firstToml)) : SweepFile();
  scenes.erase(firstToml, scenes.end());

  SweepSpec& spec = sweep.spec;
  spec.base = spec.base + arguments.assignments();
  // A flag that sets or varies a setting replaces the file's axis for that setting.
  const Assignments parameters = arguments.shaderParameters();
  std::erase_if(spec.axes, [&](const SweepAxis& axis) {
    return arguments.value(axis.name) || std::ranges::count(parameters, axis.name, &Assignment::name) > 0;
  });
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
  for (const char* key : {"score-radius", "score-samples", "score-seeds", "score"}) {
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

/// Prints the shard's cells and their file names, for --dry-run.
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

/// Prints the best-ranked cells of the first view, and those that no other cell beats in both error and time.
/// It prints nothing unless the sweep was scored.
void printBestCells(const SweepGrid& grid, const std::vector<CellResult>& results, Console& console) {
  constexpr int kMaxPrintedRank = 5;
  const std::vector<CellRanking> rankings = rankCells(grid, results);
  std::vector<std::size_t> shown;
  for (std::size_t index = 0; index < grid.size(); ++index) {
    const CellRanking& ranking = rankings[index];
    const bool isAmongBest = ranking.rank > 0 && (ranking.rank <= kMaxPrintedRank || ranking.isParetoOptimal);
    if (isAmongBest && grid.firstCellOfView(index) == 0) shown.push_back(index);
  }
  std::ranges::sort(shown, [&](std::size_t a, std::size_t b) { return rankings[a].rank < rankings[b].rank; });
  if (shown.empty()) return;
  console.result("rank    RMSE  spread       ms  cell (* is a best trade-off, = is tied and ranked by time)");
  for (const std::size_t index : shown) {
    const CellRanking& ranking = rankings[index];
    const CellScore& score = *results[index].score;
    console.result(fmt::format("{:>4}{} {:.4f}  {:.4f} {:>8.1f} {}{}", ranking.rank,
                               ranking.isTied ? "=" : " ", score.meanError, score.spread,
                               results[index].rankingMs(), ranking.isParetoOptimal ? "*" : " ",
                               describeCell(grid.cell(index))));
  }
  if (const auto& measured = results[shown[0]].score->measurements) {
    console.result(
        fmt::format("The RMSE runs from 0 to 1, and is the mean of {}. A plain white picture has {:.4f}.",
                    formatCount(measured->seeds, "seed"), measured->whiteError));
  }
}

/// Prints the results of one shard's cells, and returns the exit code. If the sweep has only one shard, it
/// also writes the report files.
ExitCode reportSweepOutcome(const SweepGrid& grid, const SweepOutcome& outcome, const SweepOptions& options,
                            const Thumbnails& thumbnails, Console& console) {
  const bool isOnlyShard = options.shard.count == 1;
  if (isOnlyShard) {
    writeSweepReports(grid, outcome.results, options.folder, thumbnails);
    printBestCells(grid, outcome.results, console);
    if (const std::string warning = warnOfUnnamedShaders(grid, options.folder); !warning.empty())
      console.warning(warning);
  }
  const auto [first, end] = shardCellRange(grid, options.shard);
  Json lists = {{"failed", Json::array()}, {"missing", Json::array()}};
  const bool otherScenesWorked = grid.spec().scenes.size() > 1 && outcome.rendered + outcome.upToDate > 0;
  ExitCode code = kDone;
  for (std::size_t index = first; index < end; ++index) {
    const CellResult& result = outcome.results[index];
    if (result.status == CellStatus::Done) continue;
    code = std::max(code, exitCodeForItem(result.failureKind, otherScenesWorked));
    const SweepCell cell = grid.cell(index);
    Json& entry = lists[statusName(result.status)].emplace_back(cellToJson(cell));
    entry["message"] = result.failure;
    console.failure(fmt::format("{}: {}: {}", statusName(result.status), describeCell(cell),
                                result.failure.empty() ? join(cell.files, " ") : result.failure));
  }
  console.result(fmt::format("{}: {} rendered, {} kept, {} failed, {} missing",
                             formatCount(end - first, "cell"), outcome.rendered, outcome.upToDate,
                             lists["failed"].size(), lists["missing"].size()));
  console.result(isOnlyShard ? "Open " + (options.folder / "index.html").string()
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

/// Runs `sweep --merge`, which builds the reports from the results that the shards left in a folder.
ExitCode mergeSweepShards(const Arguments& arguments, Console& console) {
  const bool hasSettings = std::ranges::any_of(
      settingsTable(), [&](const Setting& setting) { return arguments.value(setting.name).has_value(); });
  if (!arguments.operands().empty() || hasSettings || !arguments.shaderParameters().empty() ||
      arguments.value("config") || arguments.value("vary") || arguments.value("output")) {
    throw UsageError("--merge takes only the folder, because the scenes and settings are recorded there");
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
  options.noteOnShaders = makeNoteSink(console);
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
  const std::vector<Flag> ownFlags = {
      {.name = "vary",
       .placeholder = "NAME=VALUES",
       .help = "Vary a setting. VALUES is a list A,B,C, or a range FROM:TO:COUNT[:log], or 'A;B' for "
               "values that contain commas. NAME may also be uniform.NAME or define.NAME. Repeat the flag "
               "for more axes, up to a million cells in all",
       .group = "Sweeping"},
      {.name = "output",
       .placeholder = "DIR",
       .help = "The folder for the images and reports",
       .group = "Sweeping",
       .defaultValue = "sweep",
       .letter = 'o'},
      {.name = "name",
       .placeholder = "TEMPLATE",
       .help = "The names of the images, such as {scene}_r{radius}.png. By default, a name includes "
               "every axis",
       .group = "Sweeping"},
      {.name = "dry-run", .help = "List the cells without rendering them", .group = "Sweeping"},
      {.name = "resume",
       .help = "Render only the images that are missing or out of date",
       .group = "Sweeping"},
      {.name = "score",
       .help = "Rank the cells by their error against a ray-traced reference, and write best.toml",
       .group = "Sweeping"},
      {.name = "score-radius",
       .placeholder = "LENGTH",
       .help = "The occlusion radius of the reference. The default is --radius, and never a value from "
               "--vary",
       .group = "Sweeping"},
      {.name = "score-samples",
       .placeholder = "N",
       .help = "The number of rays per pixel for the reference",
       .group = "Sweeping",
       .defaultValue = std::to_string(ScoreSpec().samples)},
      {.name = "score-seeds",
       .placeholder = "N",
       .help = "The number of seeds over which each cell's error is averaged",
       .group = "Sweeping",
       .defaultValue = std::to_string(ScoreSpec().seeds)},
      {.name = "shard",
       .placeholder = "K/N",
       .help = "Split the cells into N shards, and render shard K without writing reports. K counts from "
               "1",
       .group = "Sweeping"},
      {.name = "merge",
       .placeholder = "DIR",
       .help = "Build the reports from the results that the shards left in DIR, and list any missing "
               "cells",
       .group = "Sweeping"}};
  return {.name = "sweep",
          .operands = "SCENE...|SWEEP.toml",
          .summary = "Render every combination of some settings, to compare them",
          .details = "Each varied setting is called an axis, and each combination is called a cell.",
          .flags = ownFlags + folderFlags() + renderingFlags(),
          .commonFlags = {{"vary", "Vary a setting over A,B,C or FROM:TO:COUNT"},
                          {"output", "The folder for the images and reports"},
                          {"pass", "What to render: lit, ao, depth, normal and more"},
                          {"size", "The image size in pixels, such as 640x360"},
                          {"score", "Rank the results against ray-traced occlusion"},
                          {"dry-run", "List the combinations without rendering them"},
                          {"resume", "Render only the images that are missing or out of date"}},
          .examples = {{"Render five radii at three sample counts",
                        "sweep scene.obj --vary radius=0.1:1:5 --vary samples=16,32,64"},
                       {"Render the frames of a turntable",
                        "sweep scene.obj --vary azimuth=0:350:36 -o turntable/"},
                       {"Find how many samples come close to ray-traced occlusion",
                        "sweep scene.obj --method gtao --vary samples=8:64:4:log --score"}},
          .run = runSweepCommand};
}

}  // namespace ssao::app
