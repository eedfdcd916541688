#include "render/pipeline.h"
#include "scene/load.h"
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
    if (settingNamed(name).stage == Stage::Load) loading_.set(name, value);
  }
}

const std::vector<std::string>& Scene::warnings() const {
  return model_->warnings;
}

Renderer::Renderer(const std::string& device)
    : pipeline_(std::make_unique<Pipeline>(PipelineOptions{device, {}})) {}
Renderer::Renderer(Renderer&&) noexcept = default;
Renderer& Renderer::operator=(Renderer&&) noexcept = default;
Renderer::~Renderer() = default;

Image Renderer::render(const Scene& scene, const Options& options, SampleType type) {
  // The recipe must tell how the scene was really loaded.
  const Settings settings =
      buildSettings(toAssignments(options.values_) + toAssignments(scene.loading_.values_));
  if (settings.output.passes.size() != 1) throw UsageError("render() gives one pass; call it once for each");
  return pipeline_->render(scene.model_, makePlan(*scene.model_, settings), settings.output.passes[0], type)
      .image;
}

}  // namespace ssao
