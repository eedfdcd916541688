// The `bake` command, which computes occlusion and other maps on a model's surface.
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
  const auto roundFraction = [](double value) { return std::round(value * 1e4) / 1e4; };
  Json details = {{"to", report.target == BakeTarget::Texture ? "texture" : "vertices"},
                  {"maps", Json::array()}};
  for (const auto& [material, uvSet, uvs, tile] : report.maps) {
    details["maps"].push_back({{"material", material.empty() ? Json() : Json(material)},
                               {"uv_set", uvSet},
                               {"missing", roundFraction(uvs.missing)},
                               {"overlapping", roundFraction(uvs.overlapping)},
                               {"mirrored", roundFraction(uvs.mirrored)},
                               {"tiled", roundFraction(uvs.tiled)},
                               {"parked", roundFraction(uvs.parked)}});
    if (tile) details["maps"].back()["udim"] = *tile;
  }
  if (report.unwrapping) details["unwrapped"] = toJson(*report.unwrapping);
  if (const auto& error = report.shapeError) {
    details["simplified"] = {{"silhouette_error", roundFraction(error->silhouette)},
                             {"surface_error", roundFraction(error->surface)},
                             {"normal_error_degrees", std::round(100 * error->normalDegrees) / 100}};
  }
  if (report.missedFraction) details["missed"] = roundFraction(*report.missedFraction);
  return details;
}

/// Returns a remark, to follow the output's name, that says where a baked model stores its maps.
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
    const auto showProgress = [&](double fraction) {
      console.progress(fraction, scenes.size() > 1 ? fmt::format("{}/{} scenes", i, scenes.size())
                                                   : fmt::format("{:.0f}% baked", 100 * fraction));
    };
    auto [job, baked] = baker.run(scenes[i], progressOfStep(showProgress, i, scenes.size()));
    job.details = bakeReportToJson(baked);
    report.add(job, bake::isModelOutput(output) ? describeBakeTarget(baked, settings) : "");
  }
  return report.finish({{"settings", toJson(recordedAssignments(settings, bakeSettingsTable()))}});
}

}  // namespace

Command bakeCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "output",
       .placeholder = "FILE",
       .help =
           "The texture (.png, .exr, .jpg or .webp) or the baked model (.glb or .ply) to write. The name may "
           "contain {scene}, {pass} or any setting. With {material} or <UDIM> in it, each material "
           "or UDIM tile gets its own texture",
       .group = "Baking",
       .defaultValue = kDefaultBakeOutput,
       .letter = 'o'}};
  return {.name = "bake",
          .operands = "SCENE...",
          .summary = "Bake occlusion and other maps into textures or into a model's vertices",
          .flags = ownFlags + settingFlags(bakeSettingsTable(), buildBakeSettings({})) + folderFlags() +
                   std::vector{threadsFlag()} + globalFlags(),
          .commonFlags = {{"output", "A texture (.png, .exr) or a baked model (.glb, .ply)"},
                          {"radius", "How far occlusion reaches, such as 0.5 or 25%"},
                          {"size", "The texture size in texels, such as 2048x2048"},
                          {"samples", "The number of rays per texel"},
                          {"pass", "What to bake: ao, normal, albedo, thickness and more"},
                          {"unwrap", "Give the model new UVs if it needs them"},
                          {"from", "Bake from this high-poly model"},
                          {"simplify", "Make a low-poly model with at most N triangles"}},
          .examples =
              {{"Bake a texture over the model's UVs", "bake chair.obj -o chair-ao.png --size 2048x2048"},
               {"Write a copy of the model that includes its occlusion", "bake chair.glb -o chair-baked.glb"},
               {"Make a low-poly model that looks like a scan", "bake scan.ply --simplify 5000 -o game.glb"},
               {"Bake a scan at its vertices", "bake scan.ply -o scan-baked.ply"},
               {"Bake a part that has no UVs", "bake part.stl --unwrap -o part.glb"},
               {"Bake a normal map from a high-poly model",
                "bake low.obj --from high.obj --pass normal -o normal.png"},
               {"Bake three maps for each material of each model",
                "bake models/ --pass ao,bent-normal,thickness -o 'maps/{scene}-{material}-{pass}.png'"}},
          .run = runBakeCommand};
}

}  // namespace ssao::app
