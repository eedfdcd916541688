#include <algorithm>
#include <future>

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

/// A thread cannot have a GLX and an EGL context current at once, so beside a GLX one the work moves to
/// another.
void besideCallersContext(const std::function<void()>& work) {
  if (gl::isGlxCurrent()) return std::async(std::launch::async, work).get();
  work();
}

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

Scene::Scene(const std::filesystem::path& file, const Options& options) {
  const Settings settings = buildSettings(toAssignments(options.values_));
  model_ = loadModel(file, settings.load);
  for (const auto& [name, value] : recordedAssignments(settings)) {
    // These two have a say in loading, but are the render's to choose.
    if (settingNamed(name).stage == Stage::Load && name != "preset" && name != "environment")
      loading_.set(name, value);
  }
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
                  [](const Material& material) { return material.isLiteral; })) {
    warnings_.emplace_back(
        "the scene has no maps of normals, metal and emission; give the Scene the same options");
  }
  if (settings.load.strict)
    refuseWarnings(scene.model_->files.empty() ? "-" : scene.model_->files[0], warnings_);
  if (const auto notice = pipeline_->takeNotice()) warnings_.insert(warnings_.begin(), *notice);
  return std::move(rendering.image);
}

}  // namespace ssao
