#include "scene_report.h"

#include <fmt/format.h>

#include "core/base/text.h"
#include "core/settings/recipe.h"
#include "core/settings/syntax.h"
#include "rendering.h"

namespace ssao::app {
namespace {

std::string describeTimes(const StageTimes& times) {
  std::vector<std::string> parts;
  parts.reserve(kStageNames.size());
  for (const auto& [name, stage] : kStageNames)
    parts.push_back(fmt::format("{} {:.1f} ms", name, times.*stage));
  return join(parts, ", ");
}

/// Returns the stages that ran, in order, each with its name in --json and its back end.
std::vector<std::pair<const char*, Backend>> stagesThatRan(const StageBackends& backends) {
  std::vector<std::pair<const char*, Backend>> stages = {{"geometry", backends.geometry}};
  if (backends.occlusion) stages.emplace_back("occlusion", *backends.occlusion);
  if (backends.blur) stages.emplace_back("blur", *backends.blur);
  stages.emplace_back("lighting", backends.lighting);
  return stages;
}

std::string describeBackends(const StageBackends& backends) {
  std::vector<std::string> parts;
  for (const auto& [stage, backend] : stagesThatRan(backends))
    parts.push_back(fmt::format("{} in {}", stage, backend == Backend::Gl ? "OpenGL" : "C++"));
  return join(parts, ", ");
}

std::string describeSize(const SceneJob& job) {
  std::vector<std::string> counts;
  if (job.points == 0 || job.triangles > job.points)
    counts.push_back(formatCount(job.triangles - job.points, "triangle"));
  if (job.points > 0) counts.push_back(formatCount(job.points, "point"));
  return join(counts, " and ");
}

Json sceneJobToJson(const SceneJob& job) {
  Json object = {{"scene", job.scene.path.string()},
                 {"status", job.failure ? "failed" : "ok"},
                 {"warnings", job.warnings}};
  if (!job.hints.empty()) object["hints"] = job.hints;
  if (job.failure) {
    object["message"] = job.failure->message;
    return object;
  }
  for (const auto& [pass, file, backends] : job.outputs) {
    Json output = {{"pass", passName(pass)}, {"file", file.string()}};
    object["outputs"].push_back(output);
    if (!backends) continue;
    for (const auto& [stage, backend] : stagesThatRan(*backends))
      output[stage] = backend == Backend::Gl ? "gl" : "cpu";
    object["stages"].push_back(std::move(output));
  }
  object.update(
      {{"triangles", job.triangles}, {"resolved", toJson(job.resolved)}, {"times_ms", toJson(job.times)}});
  object.update(job.details);
  return object;
}

}  // namespace

std::vector<SceneFile> listOperandScenes(const Arguments& arguments, std::string_view verb,
                                         Console& console) {
  if (arguments.operands().empty())
    throw UsageError(fmt::format("give a model to {}; 'ssao-render --help' shows how", verb));
  return listScenes(arguments.operands(), arguments.value("formats").value_or("auto"), makeNoteSink(console));
}

std::vector<SceneFile> combineIfAsked(const Arguments& arguments, std::vector<SceneFile> scenes) {
  if (!arguments.isOn("combine")) return scenes;
  SceneFile combined = {scenes[0].path, "combined"};
  for (std::size_t i = 1; i < scenes.size(); ++i) combined.combinedWith.push_back(scenes[i].path);
  return {combined};
}

bool isBatch(const Arguments& arguments, const std::vector<SceneFile>& scenes) {
  return scenes.size() > 1 || (scenes[0].combinedWith.empty() && scenes[0].path != arguments.operands()[0]);
}

SceneReport::SceneReport(Console& console, std::string outcome, bool isBatch, bool stdoutTaken)
    : console_(console), outcome_(std::move(outcome)), isBatch_(isBatch), stdoutTaken_(stdoutTaken) {
  if (stdoutTaken && console.mode.json)
    throw UsageError("--json and -o - both need stdout; write the image to a file");
}

void SceneReport::add(const SceneJob& job, const std::string& remark) {
  if (printsWarnings_)
    reportWarnings(job.scene.path, job.warnings, /*strict=*/false, makeWarningSink(console_));
  if (job.failure && !isBatch_) rethrow(*job.failure);
  if (console_.mode.json) scenes_.push_back(sceneJobToJson(job));
  if (job.failure) {
    console_.error(job.failure->message);
    failed_.emplace_back(job.scene.path, job.failure->kind);
    return;
  }
  ++succeeded_;
  for (const std::string& hint : job.hints)
    console_.note(fmt::format("{}: {}", job.scene.path.string(), hint));
  console_.detail(
      fmt::format("{}: {}; {}", job.scene.path.string(), describeSize(job), describeTimes(job.times)));
  for (const auto& [pass, file, backends] : job.outputs) {
    if (backends) console_.detail(fmt::format("{}: {}", file.string(), describeBackends(*backends)));
  }
  if (stdoutTaken_) return;
  for (const Output& output : job.outputs) console_.result(output.file.string() + remark);
}

ExitCode SceneReport::finish(Json document) {
  if (isBatch_ && !stdoutTaken_) {
    console_.result(fmt::format("{} {}, {} failed", succeeded_, outcome_, failed_.size()));
    for (const auto& [scene, kind] : failed_) console_.failure("failed: " + scene);
  }
  document[outcome_] = succeeded_;
  document["failed"] = failed_.size();
  document["scenes"] = std::move(scenes_);
  document["total_ms"] = std::round(console_.milliseconds());
  console_.document(document);
  ExitCode code = kDone;
  for (const auto& [scene, kind] : failed_) code = std::max(code, exitCodeForItem(kind, succeeded_ > 0));
  return code;
}

}  // namespace ssao::app
