#include <algorithm>
#include <future>
#include <nlohmann/json.hpp>

#include "api/scene_source.h"
#include "batch/bake_scenes.h"
#include "batch/views/camera_file.h"
#include "engine/description.h"
#include "engine/engine.h"
#include "formats/load.h"
#include "settings/config.h"
#include "settings/table.h"
#include "ssao/ssao.h"

namespace ssao {
namespace {

using Strings = std::vector<std::string>;

Assignments toAssignments(const std::vector<std::pair<std::string, std::string>>& values) {
  Assignments assignments;
  for (const auto& [name, value] : values) assignments.push_back({name, value});
  return assignments;
}

/// A thread cannot have both a GLX and an EGL context current, so beside GLX the work takes another.
void besideCallersContext(const std::function<void()>& work) {
  if (gl::isGlxCurrent()) return std::async(std::launch::async, work).get();
  work();
}

void refuseIfStrict(const Model& model, const Settings& settings, const Strings& warnings) {
  if (settings.load.strict) refuseWarnings(model.files.empty() ? "-" : model.files[0], warnings);
}

void addNew(Strings& all, const Strings& more) {
  for (const std::string& one : more) {
    if (std::ranges::count(all, one) == 0) all.push_back(one);
  }
}

/// For one call. A stage may go over its samples several times, so the share is kept from falling.
Progress cancellable(const std::function<bool(double)>& report) {
  return [report, most = std::make_shared<double>()](double share) {
    if (report && !report(*most = std::max(*most, share))) throw Cancelled("the work was cancelled");
  };
}

Renderer::Camera cameraOf(const Model& model, const Plan& plan) {
  const Json lens = describeLens(model, plan);
  const Json pose = describePose(model, plan);
  Renderer::Camera camera = {plan.camera.lens.ortho,
                             {lens["fl_x"], 0, lens["cx"], 0, lens["fl_y"], lens["cy"], 0, 0, 1}};
  for (std::size_t i = 0; i < camera.cameraToWorld.size(); ++i) {
    camera.cameraToWorld[i] = pose["transform_matrix"][i / 4][i % 4];
    camera.worldToCamera[i] = pose["world_to_camera"][i / 4][i % 4];
  }
  return camera;
}

/// The settings of a bake, and its model. The settings that only a render has do not count.
std::pair<Settings, std::shared_ptr<const Model>> toBake(const SceneSource& source, Assignments given,
                                                         Strings& warnings) {
  warnings.clear();
  std::erase_if(given,
                [](const Assignment& one) { return findSetting(one.name, bakeSettingsTable()) == nullptr; });
  return {buildBakeSettings(source.with(given)),
          source.modelFor(uncheckedSettings(source.with(given)).load, warnings)};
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

class __attribute__((visibility("hidden"))) Scene::Source : public SceneSource {
  using SceneSource::SceneSource;
};

Scene::Scene(const std::filesystem::path& file, const Options& options)
    : source_(std::make_shared<Source>(file, toAssignments(options.values_))) {}

Scene Scene::fromArrays(const MeshArrays& arrays, const Options& options) {
  Scene scene;
  scene.source_ = std::make_shared<Source>(arrays, toAssignments(options.values_));
  return scene;
}

const Strings& Scene::warnings() const {
  return source_->warnings();
}

std::string Scene::info(const Options& options) const {
  const Settings settings = buildSettings(source_->with(toAssignments(options.values_)));
  Strings ignored;
  const auto model = source_->modelFor(settings.load, ignored);
  refuseIfStrict(*model, settings, model->warnings);
  return prettyJson(Engine::describe(*model, source_->file(), settings).first);
}

struct __attribute__((visibility("hidden"))) Renderer::State {
  explicit State(const std::string& device) : engine({device}) {}

  Engine engine;
  std::function<bool(double)> report;
  Strings hints;

  /// Starts a call.
  Progress begin(Strings& warnings) {
    warnings.clear();
    hints.clear();
    return report ? cancellable(report) : Progress();
  }

  /// `planFor` gives the plan of each pass.
  View renderView(const std::shared_ptr<const Model>& model, const Plan& plan,
                  const std::function<const Plan&(Pass)>& planFor, std::optional<SampleType> type,
                  const Progress& progress, Strings& warnings) {
    View view = {"", {}, cameraOf(*model, plan), compactJson(describeValues(*model, plan.settings))};
    const std::vector<Pass>& passes = plan.settings.output.passes;
    addNew(hints, plan.hints);
    besideCallersContext([&] {
      for (std::size_t i = 0; i < passes.size(); ++i) {
        const PassInfo& pass = infoOf(passes[i]);
        const SampleType usual =
            pass.range == PassInfo::Range::SceneUnits ? SampleType::Float : SampleType::Byte;
        Rendering rendering = engine.render(model, planFor(passes[i]), passes[i], type.value_or(usual),
                                            stepOf(progress, i, passes.size()));
        addNew(warnings, rendering.warnings);
        addNew(hints, rendering.hints);
        view.images[pass.name] = std::move(rendering.image);
      }
    });
    refuseIfStrict(*model, plan.settings, warnings);
    if (progress) progress(1);
    return view;
  }

  void end(Strings& warnings) {
    if (const auto notice = engine.takeNotice()) warnings.insert(warnings.begin(), *notice);
  }
};

Renderer::Renderer(const std::string& device) {
  besideCallersContext([&] {
    auto state = std::make_unique<State>(device);
    if (state->engine.isPinned()) state->engine.prepare({});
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
    if (state_) besideCallersContext([&] { state_.reset(); });
  } catch (const std::system_error&) {
    state_.reset();  // With no thread to be had, its OpenGL objects are abandoned.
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
  const Settings settings = buildSettings(scene.source_->with(toAssignments(options.values_)));
  const Progress progress = state_->begin(warnings_);
  const auto model = scene.source_->modelFor(settings.load, warnings_);
  Plan plan;
  besideCallersContext([&] { plan = state_->engine.plan(*model, settings); });
  View view = state_->renderView(
      model, plan, [&](Pass /*pass*/) -> const Plan& { return plan; }, type, progress, warnings_);
  state_->end(warnings_);
  return view;
}

void Renderer::renderViews(const Scene& scene, const ViewSet& views, const Options& options,
                           const std::function<void(View)>& take, std::optional<SampleType> type) {
  const Progress progress = state_->begin(warnings_);
  const Assignments given = toAssignments(options.values_);
  ViewsRequest request = {Assignments{{"size", kDefaultViewSize}} + scene.source_->with(given),
                          {layouts().read("layout", views.layout),
                           syntax::integer(1, kMaxViews).read("count", std::to_string(views.count)),
                           syntax::number(0, 90).read("jitter", formatNumber(views.jitter))},
                          {}};
  if (!views.cameras.empty()) {
    const Size size = uncheckedSettings(request.base).output.size;
    CameraFile file = readCameraFile(
        views.cameras,
        std::ranges::count(given, "size", &Assignment::name) > 0 ? std::optional(size) : std::nullopt, size);
    request.cameras = std::move(file.views);
    warnings_ = std::move(file.warnings);
  }
  Engine& engine = state_->engine;
  engine.checkViews(request);
  const auto model = scene.source_->modelFor(request.firstSettings().load, warnings_);
  std::vector<PlannedView> planned;
  besideCallersContext([&] { planned = engine.planViews(*model, request); });
  for (std::size_t i = 0; i < planned.size(); ++i) {
    const auto planFor = [&](Pass pass) -> const Plan& { return engine.planFor(*model, planned[i], pass); };
    View view = state_->renderView(model, planned[i].plan, planFor, type, stepOf(progress, i, planned.size()),
                                   warnings_);
    view.name = planned[i].name;
    take(std::move(view));
  }
  state_->end(warnings_);
}

Image Baker::texture(const Scene& scene, const Options& options, SampleType type) {
  const auto baking = toBake(*scene.source_, toAssignments(options.values_), warnings_);
  if (baking.first.output.passes.size() != 1)
    throw UsageError("texture() gives one pass; call it once for each");
  bake::Report report;
  Image map;
  const auto check = [&] {
    addNew(warnings_, report.warnings);
    refuseIfStrict(*baking.second, baking.first, warnings_);
  };
  Engine::bakeMaps(baking.second, baking.first,
                   {false, false, type, check, [&](Image image) { map = std::move(image); }}, report,
                   cancellable(report_));
  return map;
}

std::vector<float> Baker::vertices(const Scene& scene, const Options& options) {
  const auto [settings, model] = toBake(*scene.source_, toAssignments(options.values_), warnings_);
  if (settings.output.passes != std::vector{Pass::Ao}) throw UsageError("vertices() gives only the pass ao");
  bake::Report report;
  return Engine::bakeVertices(model, settings, report, cancellable(report_));
}

std::vector<std::filesystem::path> Baker::save(const std::filesystem::path& model,
                                               const std::filesystem::path& output, const Options& options) {
  warnings_.clear();
  if (model == "-" || output == "-") throw UsageError("save() takes files, and no standard streams");
  const std::vector<SceneFile> scenes = {{model, model.stem()}};
  SceneBaker baker(scenes, output.native(), buildBakeSettings(toAssignments(options.values_)), {});
  const SceneJob job = baker.run(scenes[0], cancellable(report_)).first;
  warnings_ = job.warnings;
  if (job.failure) rethrow(*job.failure);
  std::vector<std::filesystem::path> files(job.outputs.size());
  std::transform(job.outputs.begin(), job.outputs.end(), files.begin(), std::mem_fn(&Output::file));
  return files;
}

}  // namespace ssao
