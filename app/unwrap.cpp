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
  const UnwrapTask task = {arguments.operands()[0], *output, arguments.value("layout-image").value_or(""),
                           arguments.configFiles()};
  bake::Report report;
  Json facts = unwrapScene(task, settings, report, [&](double share) {
    console.progress(share, fmt::format("{:.0f}% unwrapped", 100 * share));
  });
  reportWarnings(task.model, report.warnings, false, makeWarningSink(console));
  for (const std::string& note : report.notes) console.note(fmt::format("{}: {}", task.model.string(), note));
  const auto [charts, coverage, stretch] = report.unwrapping.value_or(bake::UnwrapStats());
  console.result(fmt::format("{} ({} in UV set {}, {:.0f}% covered, stretch {:.3f})", *output,
                             formatCount(charts, "chart"), facts["uv_set"].get<int>(), 100 * coverage,
                             stretch));
  for (std::size_t i = 1; i < facts["files"].size(); ++i)
    console.result(facts["files"][i].get<std::string>());
  facts.update({{"settings", toJson(recordedAssignments(settings, unwrapSettingsTable()))},
                {"warnings", report.warnings},
                {"hints", report.notes},
                {"total_ms", std::round(console.milliseconds())}});
  console.document(facts);
  return kDone;
}

}  // namespace

Command unwrapCommand() {
  const std::vector<Flag> own = {
      {"output",
       "FILE",
       "The model with its new UVs: a .glb, which keeps its old ones too, or an .obj",
       "Layout",
       "",
       {},
       'o'},
      {"layout-image", "FILE", "Draw the charts into this image", "Layout"}};
  return {"unwrap",
          "FILE",
          "Give a model new UVs that can hold a bake",
          own + settingFlags(unwrapSettingsTable(), buildUnwrapSettings({})) + std::vector{threadsFlag()} +
              commonFlags(),
          {{"New UVs for a scan", "unwrap scan.ply -o scan.glb"},
           {"For a larger texture, with a picture of the charts",
            "unwrap part.stl -o part.obj --size 2048x2048 --layout-image charts.png"}},
          runUnwrapCommand};
}

}  // namespace ssao::app
