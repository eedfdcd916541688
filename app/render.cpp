// The `render` command, which is the default: it renders one image for each scene and pass.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/image/image_file.h"
#include "core/settings/recipe.h"
#include "core/settings/syntax.h"
#include "render/gl/shader_sources.h"
#include "rendering.h"
#include "scene_report.h"
#include "ssao/error.h"
#include "workflows/batch/render_scenes.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

constexpr const char* kDefaultRenderOutput = "{scene}.{pass}.png";

/// Returns a job for each scene, with the output files that -o, --pass and --ao ask for.
std::vector<SceneJob> planJobs(const std::vector<SceneFile>& scenes, const Arguments& arguments,
                               const Settings& settings) {
  const auto output = arguments.value("output");
  const auto occlusionOutput = arguments.value("ao");
  if (occlusionOutput && !output && arguments.value("pass"))
    throw UsageError("--pass selects the image that -o writes, so with --ao it needs -o too");
  std::vector<std::pair<Pass, NameTemplate>> wanted;
  if (output || !occlusionOutput) {
    for (const Pass pass : settings.output.passes)
      wanted.emplace_back(pass, output.value_or(kDefaultRenderOutput));
  }
  if (occlusionOutput) wanted.emplace_back(Pass::Ao, *occlusionOutput);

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

/// Throws if an output cannot be written, would overwrite an input, or collides with another output. Returns
/// whether an image goes to stdout.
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

ExitCode writeShaders(const fs::path& folder, const Arguments& arguments, Console& console) {
  if (!arguments.operands().empty())
    throw UsageError("--write-shaders takes no scene; to render with the shaders, give --shader-dir");
  Json files = Json::array();
  for (const fs::path& file : gl::writeBuiltInShaders(folder)) {
    console.result(file.string());
    files.push_back(file.string());
  }
  console.note("edit them, and render with --shader-dir " + shellQuote(folder.string()));
  console.document({{"files", files}});
  return kDone;
}

ExitCode runRenderCommand(const Arguments& arguments, Console& console) {
  if (const auto folder = arguments.value("write-shaders")) return writeShaders(*folder, arguments, console);
  const Settings settings = buildSettings(arguments.assignments());
  applyThreadLimit(arguments, console);
  const std::vector<SceneFile> scenes =
      combineIfAsked(arguments, listOperandScenes(arguments, "render", console));
  std::vector<SceneJob> jobs = planJobs(scenes, arguments, settings);
  SceneReader reader;
  OutputGuard guard(reader);
  for (const fs::path& file : arguments.configFiles()) guard.addFile(file);
  guard.addSettings(settings);
  if (isBatch(arguments, scenes) || settings.load.noMaterials) {
    for (const SceneFile& scene : scenes) guard.addScene(scene.path, settings.load.assetRoot);
  } else {
    // A single scene is loaded before anything is written, so the guard need not read it a second time to
    // find its materials and textures.
    guard.addFile(scenes[0].path);
  }
  for (const fs::path& other : scenes[0].combinedWith) guard.addScene(other, settings.load.assetRoot);
  SceneReport report(console, "rendered", isBatch(arguments, scenes), checkOutputs(jobs, guard));
  std::size_t done = 0;
  // Only path tracing is slow enough to justify the cost of reporting progress within a picture.
  const Progress pathProgress = [&](double fraction) {
    console.progress(fraction, jobs.size() > 1 ? fmt::format("{}/{} scenes", done, jobs.size())
                                               : fmt::format("{:.0f}% traced", 100 * fraction));
  };
  const bool tracesPaths = settings.occlusion.method == Method::Path;
  const auto onSceneDone = [&](const SceneJob& job) {
    report.add(job);
    if (++done == jobs.size() || !tracesPaths) console.progress(done, jobs.size(), "scenes");
  };
  Engine engine(engineOptions(arguments, console));
  const std::string device = renderScenes(jobs, settings, reader, engine, guard, makeWarningSink(console),
                                          onSceneDone, tracesPaths ? pathProgress : Progress());
  return report.finish({{"device", device}, {"settings", toJson(recordedAssignments(settings))}});
}

}  // namespace

Command renderCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "output",
       .placeholder = "FILE",
       .help = "The image to write. The extension selects PNG, floating-point EXR, JPEG or WebP, and - "
               "is stdout. The name may contain {scene}, {pass} or any setting, such as {radius}",
       .group = "Output",
       .defaultValue = kDefaultRenderOutput,
       .letter = 'o'},
      {.name = "ao",
       .placeholder = "FILE",
       .help = "Write the occlusion image to this file. It can be given with or without -o",
       .group = "Output"},
      {.name = "write-shaders",
       .placeholder = "DIR",
       .help = "Write the built-in shaders into this folder, as a start for your own, and render nothing",
       .group = "Shaders"}};
  return {
      .name = "render",
      .operands = "SCENE...",
      .summary = "Render 3D models with ambient occlusion, with no window and no GPU",
      .details =
          "A SCENE is an OBJ, glTF, VRM, FBX, COLLADA, STL, PLY, 3MF, STEP or XYZ file, or a folder of such "
          "files.",
      .flags = ownFlags + combineFlags() + folderFlags() + renderingFlags(),
      .commonFlags = {{"output", "The image to write: PNG, EXR, JPEG or WebP"},
                      {"radius", "How far occlusion reaches, such as 0.5 or 8%"},
                      {"power", "How dark the occlusion is; higher is darker"},
                      {"method", "How occlusion is computed: ssao, gtao, rays or path", "NAME"},
                      {"azimuth", "The camera's angle around the model"},
                      {"up", "The model's up axis, such as y, z or guess", "AXIS"},
                      {"size", "The image size in pixels, such as 1920x1080"},
                      {"pass", "What to render: lit, ao, depth, normal and more"},
                      {"preset", "draft, final, studio, photo, drawing or textbook", "NAME"}},
      .examples = {{"Render a lit image and its occlusion", "scene.obj --radius 0.5 -o out.png --ao ao.png"},
                   {"Make a product shot with studio lighting", "model.glb --preset studio -o out.png"},
                   {"Render every model in a folder", "models/ -o 'out/{scene}.png'"},
                   {"Ray-trace the occlusion of a Z-up model, with its contact shadow as alpha",
                    "scan.obj --up z --method rays --ground --background transparent -o out.png"},
                   {"Render the inside of a building", "hall.obj --eye inside --exposure auto -o out.png"},
                   {"Render again with the settings of an earlier image",
                    "scene.obj --config old.png -o new.png"}},
      .run = runRenderCommand};
}

}  // namespace ssao::app
