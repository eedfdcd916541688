#include <algorithm>
#include <future>

#include "api/arrays.h"
#include "batch/bake_scenes.h"
#include "formats/load.h"
#include "render/pipeline.h"
#include "settings/config.h"
#include "settings/table.h"
#include "ssao/ssao.h"

namespace ssao {
namespace {

Assignments toAssignments(const std::vector<std::pair<std::string, std::string>>& values) {
  Assignments assignments;
  for (const auto& [name, value] : values) assignments.push_back({name, value});
  return assignments;
}

Settings settingsToLoad(const std::vector<std::pair<std::string, std::string>>& values) {
  Settings settings = uncheckedSettings(toAssignments(values));
  settings.load.withOrigins = true;
  return settings;
}

Options loadingOptions(const Settings& settings) {
  Options options;
  for (const auto& [name, value] : recordedAssignments(settings)) {
    // These two have a say in loading, but are the render's to choose.
    if (settingNamed(name).stage == Stage::Load && name != "preset" && name != "environment")
      options.set(name, value);
  }
  return options;
}

/// A thread cannot have a GLX and an EGL context current at once, so beside a GLX one the work moves to
/// another.
void besideCallersContext(const std::function<void()>& work) {
  if (gl::isGlxCurrent()) return std::async(std::launch::async, work).get();
  work();
}

void refuseIfStrict(const Model& model, const Settings& settings, const std::vector<std::string>& warnings) {
  if (settings.load.strict) refuseWarnings(model.files.empty() ? "-" : model.files[0], warnings);
}

void ignoreProgress(double /*share*/) {}

}  // namespace

Options& Options::set(const std::string& name, const std::string& value) {
  checkAssignment({name, value});
  std::erase_if(values_, [&](const auto& earlier) { return earlier.first == name; });
  values_.emplace_back(name, value);
  return *this;
}

Options& Options::load(const std::filesystem::path& file) {
  for (const auto& [name, value] : readConfig(file)) set(name, value);
  return *this;
}

Scene::Scene(const std::filesystem::path& file, const Options& options)
    : model_(loadModel(file, settingsToLoad(options.values_).load)),
      loading_(loadingOptions(settingsToLoad(options.values_))) {}

Scene Scene::fromArrays(const MeshArrays& arrays, const Options& options) {
  const Settings settings = settingsToLoad(options.values_);
  Scene scene;
  scene.model_ = makeModel(polygonsOf(arrays), settings.load);
  scene.loading_ = loadingOptions(settings);
  return scene;
}

const std::vector<std::string>& Scene::warnings() const {
  return model_->warnings;
}

Renderer::Renderer(const std::string& device) {
  besideCallersContext([&] {
    auto pipeline = std::make_unique<Pipeline>(PipelineOptions{device});
    if (pipeline->isPinned()) pipeline->prepare({});
    pipeline_ = std::move(pipeline);
  });
}

Renderer::Renderer(Renderer&&) noexcept = default;

Renderer& Renderer::operator=(Renderer&& other) noexcept {
  std::swap(pipeline_, other.pipeline_);
  std::swap(warnings_, other.warnings_);
  return *this;
}

Renderer::~Renderer() {
  try {
    if (pipeline_) besideCallersContext([&] { pipeline_.reset(); });
  } catch (const std::system_error&) {
    pipeline_.reset();  // With no thread to be had, its OpenGL objects are abandoned.
  }
}

Image Renderer::render(const Scene& scene, const Options& options, SampleType type) {
  // The recipe must tell how the scene was really loaded.
  const Settings settings =
      buildSettings(toAssignments(options.values_) + toAssignments(scene.loading_.values_));
  if (settings.output.passes.size() != 1) throw UsageError("render() gives one pass; call it once for each");
  warnings_.clear();
  Rendering rendering;
  besideCallersContext([&] {
    rendering =
        pipeline_->render(scene.model_, makePlan(*scene.model_, settings), settings.output.passes[0], type);
  });
  warnings_ = std::move(rendering.warnings);
  const auto& materials = scene.model_->materials;
  if (settings.load.withSurfaceMaps && !scene.model_->hasSurfaceMaps &&
      std::any_of(materials.begin(), materials.end(),
                  [](const Material& material) { return material.multipliesColours; })) {
    warnings_.emplace_back(
        "the scene has no maps of normals, metal and emission; give the Scene the same options");
  }
  refuseIfStrict(*scene.model_, settings, warnings_);
  if (const auto notice = pipeline_->takeNotice()) warnings_.insert(warnings_.begin(), *notice);
  return std::move(rendering.image);
}

Image Baker::texture(const Scene& scene, const Options& options, SampleType type) {
  const Settings settings =
      buildBakeSettings(toAssignments(options.values_) + toAssignments(scene.loading_.values_));
  if (settings.output.passes.size() != 1) throw UsageError("texture() gives one pass; call it once for each");
  warnings_.clear();
  bake::Report report;
  bake::Job job(scene.model_, settings, report);
  std::vector atlases = {bake::makeAtlas(*scene.model_, settings.bake.uvSet.value_or(0), std::nullopt)};
  job.keepUsable(atlases);
  warnings_ = report.warnings;
  refuseIfStrict(*scene.model_, settings, warnings_);
  return job.map(atlases[0], settings.output.passes[0], type, ignoreProgress);
}

std::vector<float> Baker::vertices(const Scene& scene, const Options& options) {
  const Settings settings = buildBakeSettings(toAssignments(options.values_));
  if (settings.output.passes != std::vector{Pass::Ao}) throw UsageError("vertices() gives only the pass ao");
  warnings_.clear();
  bake::Report report;
  const BakedVertices means = bake::Job(scene.model_, settings, report).vertices(ignoreProgress);
  std::vector<float> values(means.size());
  std::transform(means.begin(), means.end(), values.begin(), std::mem_fn(&Mean::value));
  const std::vector<Instance>& instances = scene.model_->origins.instances;
  if (instances.empty()) return values;
  // The model may have left out the vertices that no triangle uses.
  std::vector<float> stored;
  for (const Instance& instance : instances) {
    const std::size_t first = stored.size();
    stored.resize(first + instance.storedCount, 1);
    for (std::size_t i = 0; i < instance.vertexCount; ++i)
      stored[first + instance.storedIndex(i)] = values[instance.firstVertex + i];
  }
  return stored;
}

std::vector<std::filesystem::path> Baker::save(const std::filesystem::path& model,
                                               const std::filesystem::path& output, const Options& options) {
  warnings_.clear();
  if (model == "-" || output == "-") throw UsageError("save() takes files, and no standard streams");
  const std::vector<SceneFile> scenes = {{model, model.stem()}};
  SceneBaker baker(scenes, output.native(), buildBakeSettings(toAssignments(options.values_)), {});
  const SceneJob job = baker.run(scenes[0], ignoreProgress).first;
  warnings_ = job.warnings;
  if (job.failure) rethrow(*job.failure);
  std::vector<std::filesystem::path> files(job.outputs.size());
  std::transform(job.outputs.begin(), job.outputs.end(), files.begin(), std::mem_fn(&Output::file));
  return files;
}

}  // namespace ssao
