#include "workflows/batch/bake_scenes.h"

#include "core/base/stopwatch.h"
#include "core/image/image_file.h"
#include "engine/engine.h"
#include "formats/load.h"
#include "scene/materials/udim.h"

namespace ssao {
namespace fs = std::filesystem;

SceneBaker::SceneBaker(const std::vector<SceneFile>& scenes, std::string_view output, Settings settings,
                       const std::vector<fs::path>& otherInputs)
    : nameTemplate_(output, "material"), hasTiles_(hasUdimToken(output)), settings_(std::move(settings)) {
  bake::checkCanBake();
  bake::checkOutputKind(output, settings_);
  if (nameTemplate_.usesExtraPlaceholder() && bake::isModelOutput(output))
    throw UsageError(
        "{material} names images; a baked model automatically gets a map for each material if it needs one");
  if (hasTiles_ && bake::isModelOutput(output))
    throw UsageError("<UDIM> names images; end the name of -o in .png or .exr");
  for (const fs::path& file : otherInputs) guard_.addFile(file);
  guard_.addSettings(settings_);
  if (settings_.bake.from) guard_.addScene(*settings_.bake.from, settings_.load.assetRoot);
  for (const SceneFile& scene : scenes) guard_.addScene(scene.path, settings_.load.assetRoot);
  for (const SceneFile& scene : scenes) {
    for (const Pass pass :
         bake::isModelOutput(output) ? std::vector{settings_.output.passes[0]} : settings_.output.passes)
      checkOutput(scene, fileFor(scene, pass, "{material}"));
  }
}

fs::path SceneBaker::fileFor(const SceneFile& scene, Pass pass, std::string_view material) const {
  const fs::path file = nameTemplate_.fill(scene, settings_, pass, material);
  return bake::isModelOutput(file) ? file : normaliseStandardOutputName(file);
}

void SceneBaker::checkOutput(const SceneFile& scene, const fs::path& file) {
  guard_.check(file);
  if (bake::isModelOutput(file)) {
    checkWritable(file);
  } else {
    checkImageOutput(file);
  }
  owners_.claim(scene, file);
}

void SceneBaker::refuseIfStrict(const SceneFile& scene, const bake::Report& report) const {
  if (settings_.load.strict) reportWarnings(scene.path, report.warnings, /*strict=*/true, {});
}

std::pair<SceneJob, bake::Report> SceneBaker::run(const SceneFile& scene, const Progress& progress) {
  SceneJob job{scene, {}};
  bake::Report report;
  job.failure = catchFailure([&] {
    const Stopwatch loading;
    const FileBytes bytes = reader_.readBytes(scene.path);
    const auto model = withSceneErrors([&] { return loadModel(bytes, scene.path, settings_.load); });
    report.times.load = loading.milliseconds();
    report.warnings = model->warnings;
    const fs::path file = fileFor(scene, settings_.output.passes[0], "");
    if (!bake::isModelOutput(file)) return bakeImages(model, scene, job, report, progress);

    const std::string baked = withSceneErrors(
        [&] { return Engine::bakeModel(model, view(bytes), scene.path, file, settings_, report, progress); });
    refuseIfStrict(scene, report);
    const Stopwatch writing;
    writeFile(file, baked);
    report.times.write = writing.milliseconds();
    job.outputs.push_back({settings_.output.passes[0], file});
  });
  job.triangles = report.triangles;
  job.resolved = report.resolved;
  job.warnings = report.warnings;
  job.hints = report.notes;
  job.times = report.times;
  return {std::move(job), std::move(report)};
}

void SceneBaker::bakeImages(const std::shared_ptr<const Model>& model, const SceneFile& scene, SceneJob& job,
                            bake::Report& report, const Progress& progress) {
  std::vector<Output> outputs;
  // Names with {material} or <UDIM> can be checked only now, when the baker knows which maps it will make.
  const auto checkOutputs = [&] {
    refuseIfStrict(scene, report);
    for (const bake::MapReport& map : report.maps) {
      for (const Pass pass : settings_.output.passes) {
        Output& output = outputs.emplace_back(Output{pass, fileFor(scene, pass, map.material)});
        if (hasTiles_) output.file = expandUdimTokens(output.file, map.tile.value_or(kFirstUdimTile));
        if (nameTemplate_.usesExtraPlaceholder() || hasTiles_) checkOutput(scene, output.file);
      }
    }
  };
  const auto write = [&](const Image& image) {
    refuseIfStrict(scene, report);
    const Output& output = outputs[job.outputs.size()];
    report.times.write += writeOutput(image, output.file, settings_.output.quality);
    job.outputs.push_back(output);
  };
  const SampleType type = sampleTypeFor(fileFor(scene, Pass::Ao, "{material}"));
  const MapRequest request = {.byMaterial = nameTemplate_.usesExtraPlaceholder(),
                              .byTile = hasTiles_,
                              .type = type,
                              .beforeBaking = checkOutputs,
                              .onMap = write};
  Engine::bakeMaps(model, settings_, request, report, progress);
}

}  // namespace ssao
