#include <fmt/format.h>
#include <sys/stat.h>

#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "batch/render_scenes.h"
#include "image/image_file.h"
#include "rendering.h"
#include "settings/recipe.h"
#include "settings/syntax.h"
#include "ssao/error.h"

namespace ssao::app {
namespace fs = std::filesystem;
namespace {

constexpr const char* kDefaultOutput = "{scene}.{pass}.png";

/// Also under another name, such as /dev/stdout.
bool isStandardOutput(const fs::path& file) {
  struct stat output {};
  struct stat named {};
  return file == "-" ||
         (file != "/dev/null" && fstat(STDOUT_FILENO, &output) == 0 && stat(file.c_str(), &named) == 0 &&
          output.st_dev == named.st_dev && output.st_ino == named.st_ino);
}

std::vector<SceneJob> planJobs(const std::vector<SceneFile>& scenes, const Arguments& arguments,
                               const Settings& settings) {
  const auto output = arguments.value("output");
  const auto occlusion = arguments.value("ao");
  if (occlusion && !output && arguments.value("pass"))
    throw UsageError("--pass says what -o holds, so it needs -o");
  std::vector<std::pair<Pass, NameTemplate>> wanted;
  if (output || !occlusion) {
    for (const Pass pass : settings.output.passes) wanted.emplace_back(pass, output.value_or(kDefaultOutput));
  }
  if (occlusion) wanted.emplace_back(Pass::Ao, *occlusion);

  std::vector<SceneJob> jobs;
  for (const SceneFile& scene : scenes) {
    SceneJob& job = jobs.emplace_back(SceneJob{scene, {}});
    for (const auto& [pass, name] : wanted) {
      const fs::path file = name.fill(scene, settings, pass);
      if (settings.output.background.transparent && infoOf(pass).channels == 3) checkHoldsAlpha(file);
      job.outputs.push_back(
          {pass, isStandardOutput(file) && sampleTypeFor(file) == SampleType::Byte ? "-" : file});
    }
  }
  return jobs;
}

std::string describeCollision(const SceneJob& first, const SceneJob& second, const fs::path& file) {
  if (&first == &second) {
    return fmt::format(
        "several images would collide in '{}'; put {{pass}} into the name, or give --ao another",
        file.string());
  }
  return fmt::format("'{}' and '{}' would collide in '{}'; {}", first.scene.path.string(),
                     second.scene.path.string(), file.string(),
                     first.scene.name == second.scene.name
                         ? "give the folder above both, whose subfolders {scene} then keeps"
                         : "put {scene} into the name");
}

/// Gives whether an image goes to stdout.
bool checkOutputs(const std::vector<SceneJob>& jobs, OutputGuard& guard) {
  std::map<fs::path, const SceneJob*> owners;
  for (const SceneJob& job : jobs) {
    for (const auto& [pass, file] : job.outputs) {
      guard.check(file);
      checkImageOutput(file);
      const fs::path real = file == "-" ? file : fs::weakly_canonical(fs::absolute(file));
      const auto [owner, isNew] = owners.emplace(real, &job);
      if (isNew || real == "/dev/null") continue;
      throw UsageError(describeCollision(*owner->second, job, file));
    }
  }
  return owners.contains("-");
}

std::string describeTimes(const StageTimes& times) {
  std::vector<std::string> parts;
  parts.reserve(kStageNames.size());
  for (const auto& [name, stage] : kStageNames)
    parts.push_back(fmt::format("{} {:.1f} ms", name, times.*stage));
  return join(parts, ", ");
}

Json describeJob(const SceneJob& job) {
  Json object = {{"scene", job.scene.path.string()},
                 {"status", job.failure ? "failed" : "ok"},
                 {"warnings", job.warnings}};
  if (!job.hints.empty()) object["hints"] = job.hints;
  if (job.failure) {
    object["message"] = job.failure->message;
    return object;
  }
  for (const auto& [pass, file] : job.outputs)
    object["outputs"].push_back({{"pass", passName(pass)}, {"file", file.string()}});
  object.update(
      {{"triangles", job.triangles}, {"resolved", toJson(job.resolved)}, {"times_ms", toJson(job.times)}});
  return object;
}

void reportDone(const SceneJob& job, bool stdoutTaken, Console& console) {
  for (const std::string& hint : job.hints)
    console.note(fmt::format("{}: {}", job.scene.path.string(), hint));
  console.detail(fmt::format("{}: {}; {}", job.scene.path.string(), counted(job.triangles, "triangle"),
                             describeTimes(job.times)));
  if (stdoutTaken) return;
  for (const Output& output : job.outputs) console.result(output.file.string());
}

ExitCode run(const Arguments& arguments, Console& console) {
  const Stopwatch stopwatch;
  const Settings settings = buildSettings(arguments.assignments());
  applyThreadLimit(arguments, console);
  if (arguments.operands().empty())
    throw UsageError("give a model to render; 'ssao-render --help' shows how");
  const std::vector<SceneFile> scenes =
      listScenes(arguments.operands(), arguments.value("formats").value_or("auto"), notesTo(console));
  const bool isBatch = scenes.size() > 1 || scenes[0].path != arguments.operands()[0];
  std::vector<SceneJob> jobs = planJobs(scenes, arguments, settings);
  SceneReader reader;
  OutputGuard guard(reader);
  for (const fs::path& file : arguments.configFiles()) guard.addFile(file);
  guard.addSettings(settings);
  if (isBatch || settings.load.noMaterials) {
    for (const SceneFile& scene : scenes) guard.addScene(scene.path, settings.load.assetRoot);
  } else {
    guard.addFile(scenes[0].path);  // It is loaded before anything is written, and need not be read twice.
  }
  const bool stdoutTaken = checkOutputs(jobs, guard);
  if (stdoutTaken && console.mode.json)
    throw UsageError("--json and -o - both need stdout; write the image to a file");

  std::size_t done = 0;
  std::vector<std::string> failed;
  const auto report = [&](const SceneJob& job) {
    reportWarnings(job.scene.path, job.warnings, false, warningsTo(console));
    if (job.failure && !isBatch) rethrow(*job.failure);
    if (job.failure) {
      console.error(job.failure->message);
      failed.push_back(job.scene.path);
    } else {
      reportDone(job, stdoutTaken, console);
    }
    console.progress(++done, jobs.size(), "scenes");
  };
  Pipeline pipeline(pipelineOptions(arguments, console));
  const std::string device =
      renderScenes(jobs, settings, reader, pipeline, guard, warningsTo(console), report);

  if (isBatch && !stdoutTaken) {
    console.result(fmt::format("{} rendered, {} failed", jobs.size() - failed.size(), failed.size()));
    for (const std::string& scene : failed) console.failure("failed: " + scene);
  }
  Json document = {{"device", device},
                   {"settings", toJson(recordedAssignments(settings))},
                   {"rendered", jobs.size() - failed.size()},
                   {"failed", failed.size()}};
  for (const SceneJob& job : jobs) document["scenes"].push_back(describeJob(job));
  document["total_ms"] = std::round(stopwatch.milliseconds());
  console.document(document);
  ExitCode code = kDone;
  for (const SceneJob& job : jobs) {
    if (job.failure) code = std::max(code, exitCodeOfItem(job.failure->kind, failed.size() < jobs.size()));
  }
  return code;
}

}  // namespace

Command renderCommand() {
  const std::vector<Flag> own = {{"output",
                                  "FILE",
                                  "The image: PNG, or by its extension float EXR, JPEG or WebP; - is stdout. "
                                  "The name may hold {scene}, {pass} "
                                  "or any setting, such as {radius}",
                                  "Output",
                                  kDefaultOutput,
                                  {},
                                  'o'},
                                 {"ao", "FILE", "The occlusion image, with or without -o", "Output"}};
  return {"render",
          "SCENE...",
          "Render OBJ, glTF, STL, PLY and 3MF models with ambient occlusion, with no window and no GPU",
          own + folderFlags() + renderingFlags(),
          {{"A lit image and its occlusion", "scene.obj --radius 0.5 -o out.png --ao ao.png"},
           {"A picture to publish", "model.glb --preset studio -o out.png"},
           {"True occlusion on a Z-up model, with its contact shadow as alpha",
            "scan.obj --up z --method rays --ground --background transparent -o out.png"},
           {"From inside a building", "hall.obj --eye 0,1.7,4 --target 0,1.5,0 --fov 60 -o out.png"},
           {"Every model in a folder", "models/ -o 'out/{scene}.png'"},
           {"An earlier image again", "scene.obj --config old.png -o new.png"}},
          run};
}

}  // namespace ssao::app
