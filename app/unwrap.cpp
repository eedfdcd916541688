// The `unwrap` command, which writes a copy of a model with new UVs.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/base/text.h"
#include "core/settings/recipe.h"
#include "core/settings/table.h"
#include "rendering.h"
#include "workflows/batch/unwrap_scene.h"

namespace ssao::app {
namespace {

ExitCode runUnwrapCommand(const Arguments& arguments, Console& console) {
  const Settings settings = buildUnwrapSettings(arguments.assignments(unwrapSettingsTable()));
  const auto output = arguments.value("output");
  if (arguments.operands().size() != 1 || !output)
    throw UsageError("unwrap needs one model and an output: ssao-render unwrap FILE -o OUT.glb");
  applyThreadLimit(arguments, console);
  const UnwrapTask task = {.model = arguments.operands()[0],
                           .output = *output,
                           .layoutImage = arguments.value("layout-image").value_or(""),
                           .otherInputs = arguments.configFiles()};
  bake::Report report;
  Json document = unwrapScene(task, settings, report, [&](double fraction) {
    console.progress(fraction, fmt::format("{:.0f}% unwrapped", 100 * fraction));
  });
  reportWarnings(task.model, report.warnings, /*strict=*/false, makeWarningSink(console));
  for (const std::string& note : report.notes) console.note(fmt::format("{}: {}", task.model.string(), note));
  const auto [charts, coverage, stretch] = report.unwrapping.value_or(bake::UnwrapStats());
  console.result(fmt::format("{} ({} in UV set {}, {:.0f}% covered, stretch {:.3f})", *output,
                             formatCount(charts, "chart"), document["uv_set"].get<int>(), 100 * coverage,
                             stretch));
  for (std::size_t i = 1; i < document["files"].size(); ++i)
    console.result(document["files"][i].get<std::string>());
  document.update({{"settings", toJson(recordedAssignments(settings, unwrapSettingsTable()))},
                   {"warnings", report.warnings},
                   {"hints", report.notes},
                   {"total_ms", std::round(console.milliseconds())}});
  console.document(document);
  return kDone;
}

}  // namespace

Command unwrapCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "output",
       .placeholder = "FILE",
       .help = "The model to write, as a .glb or an .obj file. A GLB keeps the old UVs too",
       .group = "Layout",
       .letter = 'o'},
      {.name = "layout-image",
       .placeholder = "FILE",
       .help = "Draw the UV layout into this image",
       .group = "Layout"}};
  return {
      .name = "unwrap",
      .operands = "FILE",
      .summary = "Give a model new UVs that are suitable for baking",
      .details =
          "The surface is cut into charts (UV islands), which are flattened and packed without "
          "overlaps.",
      .flags = ownFlags + settingFlags(unwrapSettingsTable(), buildUnwrapSettings({})) +
               std::vector{threadsFlag()} + globalFlags(),
      .commonFlags = {{"output", "The model to write: a .glb or an .obj file"},
                      {"size", "The texture size that the UV charts are packed for"},
                      {"padding", "The number of texels to keep free around each chart"},
                      {"layout-image", "Draw the UV layout into this image"}},
      .examples = {{"Give a scan new UVs", "unwrap scan.ply -o scan.glb"},
                   {"Pack the charts for a larger texture", "unwrap part.stl -o part.obj --size 2048x2048"},
                   {"Also draw the UV layout", "unwrap part.stl -o part.glb --layout-image charts.png"}},
      .run = runUnwrapCommand};
}

}  // namespace ssao::app
