// Implements the public classes of ssao/ssao.h, on top of the calls that they share with the C interface.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "api/cpp/arrays.h"
#include "api/cpp/calls.h"
#include "engine/render_config.h"
#include "formats/load.h"
#include "ssao/ssao.h"

namespace ssao {
namespace {

using Strings = std::vector<std::string>;
using Values = std::vector<std::pair<std::string, std::string>>;

Assignments toAssignments(const Values& values) {
  Assignments assignments;
  for (const auto& [name, value] : values) assignments.push_back({name, value});
  return assignments;
}

/// Wraps the user's callback for one call, so that returning false throws Cancelled. A stage may go over its
/// samples several times, so the reported fraction is kept from decreasing.
Progress makeCancellableProgress(const std::function<bool(double)>& report) {
  return [report, highest = std::make_shared<double>()](double fraction) {
    if (!report) return;
    *highest = std::max(*highest, fraction);
    if (!report(*highest)) throw Cancelled("the work was cancelled");
  };
}

/// A call whose destructor moves its warnings and hints to their owner, even if the call throws.
class ScopedCall : public api::Call {
 public:
  ScopedCall(api::Call call, Strings& ownersWarnings, Strings* ownersHints = nullptr)
      : Call(std::move(call)), ownersWarnings_(ownersWarnings), ownersHints_(ownersHints) {}
  ScopedCall(const ScopedCall&) = delete;
  ScopedCall& operator=(const ScopedCall&) = delete;
  ~ScopedCall() {
    ownersWarnings_ = std::move(warnings);
    if (ownersHints_ != nullptr) *ownersHints_ = std::move(hints);
  }

 private:
  Strings& ownersWarnings_;
  Strings* ownersHints_;
};

}  // namespace

Options& Options::set(const std::string& name, const std::string& value) {
  checkAssignment({name, value});
  std::erase_if(values_, [&](const auto& earlier) { return earlier.first == name; });
  values_.emplace_back(name, value);
  return *this;
}

Options& Options::load(const std::filesystem::path& file) {
  std::vector<std::string> warnings;  // This interface has no way to report them.
  for (const auto& [name, value] : readRenderConfig(file, {}, warnings)) set(name, value);
  return *this;
}

class __attribute__((visibility("hidden"))) Scene::Source {
 public:
  SceneSource::Pointer data;

  static Scene wrap(SceneSource::Pointer source) {
    Scene scene;
    scene.source_ = std::make_shared<const Source>(Source{std::move(source)});
    return scene;
  }
};

Scene::Scene(const std::filesystem::path& file, const Options& options)
    : Scene(Source::wrap(SceneSource::fromFile(file, readModelFile(file), toAssignments(options.values_)))) {}

Scene Scene::fromArrays(const MeshArrays& arrays, const Options& options) {
  return Source::wrap(SceneSource::fromArrays(copyToAsset(arrays), {}, toAssignments(options.values_)));
}

Scene Scene::compose(const std::vector<Instance>& instances, const Options& options) {
  std::vector<SceneSource::Part> parts;
  for (const Instance& instance : instances) {
    PartPlacement placement = {.pose = toCheckedPose(instance.pose_), .name = instance.name_};
    for (const auto& [name, value] : instance.material_) setMaterialOverride(placement.material, name, value);
    parts.push_back({instance.scene_.source_->data, std::move(placement)});
  }
  return Source::wrap(SceneSource::compose(std::move(parts), toAssignments(options.values_)));
}

Scene Scene::withVertices(const std::vector<float>& positions, const std::vector<float>& normals) const {
  return Source::wrap(
      SceneSource::withVertices(source_->data, copyToPositions(positions), copyToNormals(normals)));
}

std::vector<float> Scene::positions() const {
  const auto model = api::flatModelOf(*source_->data);
  std::vector<float> values;
  for (const glm::vec3 position : model->source.positions)
    values.insert(values.end(), {position.x, position.y, position.z});
  return values;
}

Instance& Instance::set(const std::string& name, const std::string& value) {
  MaterialOverride trial;
  if (name == "name") {
    name_ = value;
  } else if (setMaterialOverride(trial, name, value)) {
    material_.emplace_back(name, value);
  } else {
    throw UsageError("an instance has no option '" + name +
                     "'; it has name, color, roughness, metallic and opacity");
  }
  return *this;
}

const Strings& Scene::warnings() const {
  return source_->data->warnings();
}

std::string Scene::info(const Options& options) const {
  api::Call call = {toAssignments(options.values_)};
  return prettyJson(api::describe(*source_->data, call));
}

struct __attribute__((visibility("hidden"))) Renderer::State {
  explicit State(const std::string& device) : engine({device}) {}

  Engine engine;
  std::function<bool(double)> report;
  Strings hints;

  ScopedCall beginCall(const Values& values, std::optional<SampleType> type, Strings& warnings) {
    return {{toAssignments(values), report ? makeCancellableProgress(report) : Progress(), type},
            warnings,
            &hints};
  }

  void endCall(api::Call& call) {
    if (const auto notice = engine.takeFallbackWarning())
      call.warnings.insert(call.warnings.begin(), *notice);
  }
};

Renderer::Renderer(const std::string& device) {
  api::runAvoidingGlxContext([&] {
    auto state = std::make_unique<State>(device);
    if (state->engine.hasExplicitDevice()) state->engine.prepare({});
    state_ = std::move(state);
  });
}

Renderer::Renderer(Renderer&&) noexcept = default;

Renderer& Renderer::operator=(Renderer&& other) noexcept {
  std::swap(state_, other.state_);
  std::swap(warnings_, other.warnings_);
  return *this;
}

Renderer::~Renderer() {
  try {
    if (state_) api::runAvoidingGlxContext([&] { state_.reset(); });
  } catch (const std::system_error&) {
    state_.reset();  // No thread could be started, so the renderer's OpenGL objects are leaked.
  }
}

void Renderer::onProgress(std::function<bool(double)> report) {
  state_->report = std::move(report);
}

const Strings& Renderer::hints() const {
  return state_->hints;
}

Image Renderer::render(const Scene& scene, const Options& options, SampleType type) {
  if (buildSettings(toAssignments(options.values_)).output.passes.size() != 1)
    throw UsageError("render() gives one pass; call it once for each, or call renderPasses()");
  return std::move(renderPasses(scene, options, type).images.begin()->second);
}

Renderer::View Renderer::renderPasses(const Scene& scene, const Options& options,
                                      std::optional<SampleType> type) {
  ScopedCall call = state_->beginCall(options.values_, type, warnings_);
  View view = api::render(state_->engine, *scene.source_->data, call);
  state_->endCall(call);
  return view;
}

void Renderer::renderViews(const Scene& scene, const ViewSet& views, const Options& options,
                           const std::function<void(View)>& take, std::optional<SampleType> type) {
  ScopedCall call = state_->beginCall(options.values_, type, warnings_);
  const Progress overallProgress = call.progress;
  const std::vector<Viewpoint> placed = api::placeViews(state_->engine, *scene.source_->data, views, call);
  for (std::size_t i = 0; i < placed.size(); ++i) {
    call.assignments = placed[i].camera;
    call.progress = progressOfStep(overallProgress, i, placed.size());
    View view = api::renderView(state_->engine, *scene.source_->data, call);
    view.name = placed[i].name;
    take(std::move(view));
  }
  state_->endCall(call);
}

Image Baker::texture(const Scene& scene, const Options& options, SampleType type) {
  ScopedCall call({toAssignments(options.values_), makeCancellableProgress(report_), type}, warnings_);
  if (buildBakeSettings(call.assignments).output.passes.size() != 1)
    throw UsageError("texture() gives one pass; call it once for each");
  return std::move(api::bakeTextures(*scene.source_->data, call)[0].second);
}

std::vector<float> Baker::vertices(const Scene& scene, const Options& options) {
  ScopedCall call({toAssignments(options.values_), makeCancellableProgress(report_)}, warnings_);
  return api::bakeVertices(*scene.source_->data, call);
}

std::vector<std::filesystem::path> Baker::save(const std::filesystem::path& model,
                                               const std::filesystem::path& output, const Options& options) {
  ScopedCall call({toAssignments(options.values_), makeCancellableProgress(report_)}, warnings_);
  return api::bakeFile(model, output, call);
}

}  // namespace ssao
