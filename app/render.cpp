#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/image/image_file.h"
#include "core/settings/recipe.h"
#include "core/settings/syntax.h"
#include "rendering.h"
#include "scene_report.h"
#include "ssao/error.h"
#include "workflows/batch/render_scenes.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

constexpr const char* kDefaultRenderOutput = "{scene}.{pass}.png";

std::vector<SceneJob> planJobs(const std::vector<SceneFile>& scenes, const Arguments& arguments,
                               const Settings& settings) {
  const auto output = arguments.value("output");
  const auto occlusion = arguments.value("ao");
  if (occlusion && !output && arguments.value("pass"))
    throw UsageError("--pass says what -o holds, so it needs -o");
  std::vector<std::pair<Pass, NameTemplate>> wanted;
  if (output || !occlusion) {
    for (const Pass pass : settings.output.passes)
      wanted.emplace_back(pass, output.value_or(kDefaultRenderOutput));
  }
  if (occlusion) wanted.emplace_back(Pass::Ao, *occlusion);

  std::vector<SceneJob> jobs;
  for (const SceneFile& scene : scenes) {
    SceneJob& job = jobs.emplace_back(SceneJob{scene, {}});
    for (const auto& [pass, name] : wanted) {
      const fs::path file = name.fill(scene, settings, pass);
      checkFormatSuitsPass(file, pass, settings.output);
      job.outputs.push_back({pass, normaliseStandardOutputName(file)});
    }
  }
  return jobs;
}

/// Gives whether an image goes to stdout.
bool checkOutputs(const std::vector<SceneJob>& jobs, OutputGuard& guard) {
  OutputOwners owners;
  for (const SceneJob& job : jobs) {
    for (const Output& output : job.outputs) {
      guard.check(output.file);
      checkImageOutput(output.file);
      owners.claim(job.scene, output.file);
    }
  }
  return owners.hasStandardOutput();
}

ExitCode runRenderCommand(const Arguments& arguments, Console& console) {
  const Settings settings = buildSettings(arguments.assignments());
  applyThreadLimit(arguments, console);
  const std::vector<SceneFile> scenes = listOperandScenes(arguments, "render", console);
  std::vector<SceneJob> jobs = planJobs(scenes, arguments, settings);
  SceneReader reader;
  OutputGuard guard(reader);
  for (const fs::path& file : arguments.configFiles()) guard.addFile(file);
  guard.addSettings(settings);
  if (isBatch(arguments, scenes) || settings.load.noMaterials) {
    for (const SceneFile& scene : scenes) guard.addScene(scene.path, settings.load.assetRoot);
  } else {
    guard.addFile(scenes[0].path);  // It is loaded before anything is written, and need not be read twice.
  }
  SceneReport report(console, "rendered", isBatch(arguments, scenes), checkOutputs(jobs, guard));
  std::size_t done = 0;
  // Only paths take long enough for the progress within a picture to be worth its cost.
  const Progress within = [&](double share) {
    console.progress(share, jobs.size() > 1 ? fmt::format("{}/{} scenes", done, jobs.size())
                                            : fmt::format("{:.0f}% traced", 100 * share));
  };
  const bool isSlow = settings.occlusion.method == Method::Path;
  const auto finished = [&](const SceneJob& job) {
    report.add(job);
    if (++done == jobs.size() || !isSlow) console.progress(done, jobs.size(), "scenes");
  };
  Engine engine(engineOptions(arguments, console));
  const std::string device = renderScenes(jobs, settings, reader, engine, guard, makeWarningSink(console),
                                          finished, isSlow ? within : Progress());
  return report.finish({{"device", device}, {"settings", toJson(recordedAssignments(settings))}});
}

}  // namespace

Command renderCommand() {
  const std::vector<Flag> own = {{"output",
                                  "FILE",
                                  "The image: PNG, or by its extension float EXR, JPEG or WebP; - is stdout. "
                                  "The name may hold {scene}, {pass} "
                                  "or any setting, such as {radius}",
                                  "Output",
                                  kDefaultRenderOutput,
                                  {},
                                  'o'},
                                 {"ao", "FILE", "The occlusion image, with or without -o", "Output"}};
  return {"render",
          "SCENE...",
          "Render OBJ, glTF, FBX, COLLADA, STL, PLY, 3MF and STEP models with ambient occlusion, with no "
          "window and no GPU",
          own + folderFlags() + renderingFlags(),
          {{"A lit image and its occlusion", "scene.obj --radius 0.5 -o out.png --ao ao.png"},
           {"A picture to publish", "model.glb --preset studio -o out.png"},
           {"True occlusion on a Z-up model, with its contact shadow as alpha",
            "scan.obj --up z --method rays --ground --background transparent -o out.png"},
           {"From inside a building", "hall.obj --eye inside --exposure auto -o out.png"},
           {"Every model in a folder", "models/ -o 'out/{scene}.png'"},
           {"An earlier image again", "scene.obj --config old.png -o new.png"}},
          runRenderCommand};
}

}  // namespace ssao::app
