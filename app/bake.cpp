#include <fmt/format.h>

#include "bake/jobs/baked_file.h"
#include "core/base/text.h"
#include "core/settings/recipe.h"
#include "rendering.h"
#include "scene_report.h"
#include "workflows/batch/bake_scenes.h"
#include "workflows/batch/unwrap_scene.h"

namespace ssao::app {
namespace {

constexpr const char* kDefaultBakeOutput = "{scene}.baked-{pass}.png";

Json bakeReportToJson(const bake::Report& report) {
  const auto share = [](double value) { return std::round(value * 1e4) / 1e4; };
  Json details = {{"to", report.target == BakeTarget::Texture ? "texture" : "vertices"},
                  {"maps", Json::array()}};
  for (const auto& [material, uvSet, uvs, tile] : report.maps) {
    details["maps"].push_back({{"material", material.empty() ? Json() : Json(material)},
                               {"uv_set", uvSet},
                               {"missing", share(uvs.missing)},
                               {"overlapping", share(uvs.overlapping)},
                               {"mirrored", share(uvs.mirrored)},
                               {"tiled", share(uvs.tiled)},
                               {"parked", share(uvs.parked)}});
    if (tile) details["maps"].back()["udim"] = *tile;
  }
  if (report.unwrapping) details["unwrapped"] = toJson(*report.unwrapping);
  if (const auto& error = report.shapeError) {
    details["simplified"] = {{"silhouette_error", share(error->silhouette)},
                             {"surface_error", share(error->surface)},
                             {"normal_error_degrees", std::round(100 * error->normalDegrees) / 100}};
  }
  if (report.missedFraction) details["missed"] = share(*report.missedFraction);
  return details;
}

/// Where a model keeps its bake.
std::string describeBakeTarget(const bake::Report& report, const Settings& settings) {
  if (report.maps.empty()) return " (at the vertices)";
  return fmt::format(" (in {}, over {}UV set {})",
                     formatCount(report.maps.size() * settings.output.passes.size(), "texture"),
                     report.unwrapping ? "the new " : "", report.maps[0].uvSet);
}

ExitCode runBakeCommand(const Arguments& arguments, Console& console) {
  const Settings settings = buildBakeSettings(arguments.assignments(bakeSettingsTable()));
  applyThreadLimit(arguments, console);
  const std::vector<SceneFile> scenes = listOperandScenes(arguments, "bake", console);
  const std::string output = arguments.value("output").value_or(kDefaultBakeOutput);
  SceneBaker baker(scenes, output, settings, arguments.configFiles());
  SceneReport report(console, "baked", isBatch(arguments, scenes), baker.writesToStandardOutput());
  for (std::size_t i = 0; i < scenes.size(); ++i) {
    const auto show = [&](double share) {
      console.progress(share, scenes.size() > 1 ? fmt::format("{}/{} scenes", i, scenes.size())
                                                : fmt::format("{:.0f}% baked", 100 * share));
    };
    auto [job, baked] = baker.run(scenes[i], progressOfStep(show, i, scenes.size()));
    job.details = bakeReportToJson(baked);
    report.add(job, bake::isModelOutput(output) ? describeBakeTarget(baked, settings) : "");
  }
  return report.finish({{"settings", toJson(recordedAssignments(settings, bakeSettingsTable()))}});
}

}  // namespace

Command bakeCommand() {
  const std::vector<Flag> own = {{"output",
                                  "FILE",
                                  "A texture (.png or .exr), or the model with its bake (.glb or .ply). "
                                  "The name may hold {scene}, {pass}, "
                                  "any setting, and for one texture each, {material} and <UDIM>",
                                  "Baking",
                                  kDefaultBakeOutput,
                                  {},
                                  'o'}};
  return {"bake",
          "SCENE...",
          "Bake occlusion and other maps into a texture, or into a model's textures or vertices",
          own + settingFlags(bakeSettingsTable(), buildBakeSettings({})) + folderFlags() +
              std::vector{threadsFlag()} + commonFlags(),
          {{"A texture over the model's UVs", "bake chair.obj -o chair-ao.png --size 2048x2048"},
           {"The model, with its occlusion in it", "bake chair.glb -o chair-baked.glb"},
           {"A scan, at its vertices", "bake scan.ply -o scan-baked.ply"},
           {"A part that has no UVs", "bake part.stl --unwrap -o part.glb"},
           {"A normal map from a sculpt", "bake low.obj --from high.obj --pass normal -o normal.png"},
           {"A light model that looks like the scan", "bake scan.ply --simplify 5000 -o game.glb"},
           {"Three maps for each material of each model",
            "bake models/ --pass ao,bent-normal,thickness -o 'maps/{scene}-{material}-{pass}.png'"}},
          runBakeCommand};
}

}  // namespace ssao::app
