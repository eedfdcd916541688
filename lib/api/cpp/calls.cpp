#include "api/cpp/calls.h"

#include <algorithm>
#include <future>
#include <nlohmann/json.hpp>

#include "bake/unwrap/unwrap.h"
#include "core/base/text.h"
#include "core/settings/table.h"
#include "engine/description.h"
#include "formats/load.h"
#include "scene/geometry/adjacency.h"
#include "workflows/batch/bake_scenes.h"
#include "workflows/views/camera_file.h"

namespace ssao::api {
namespace {

using Strings = std::vector<std::string>;

void refuseIfStrict(const Model& model, const Settings& settings, const Strings& warnings) {
  if (settings.load.strict) refuseWarnings(model.files.empty() ? "-" : model.files[0], warnings);
}

std::shared_ptr<const Model> modelFor(const SceneSource& scene, const LoadSettings& settings, Call& call) {
  Strings warnings;
  auto model = scene.modelFor(settings, warnings);
  addNew(call.warnings, warnings);
  return model;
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

Renderer::View renderPasses(Engine& engine, const SceneSource& scene, Call& call, bool isOfDataSet) {
  const Assignments given = scene.with(call.given);
  const Settings settings = buildSettings(given);
  const auto model = modelFor(scene, settings.load, call);
  const std::vector<Pass> passes =
      isOfDataSet ? Engine::groupedByPlan(settings.output.passes) : settings.output.passes;
  Renderer::View view;
  besideCallersContext([&] {
    PlannedView planned = {"", given, engine.plan(*model, settings)};
    view.camera = cameraOf(*model, planned.plan);
    view.details = compactJson(describeValues(*model, planned.plan.settings));
    addNew(call.hints, planned.plan.hints);
    for (std::size_t i = 0; i < passes.size(); ++i) {
      const Plan& plan = isOfDataSet ? engine.planFor(*model, planned, passes[i]) : planned.plan;
      const PassInfo& pass = infoOf(passes[i]);
      const SampleType usual =
          pass.range == PassInfo::Range::SceneUnits ? SampleType::Float : SampleType::Byte;
      Rendering rendering = engine.render(model, plan, passes[i], call.type.value_or(usual),
                                          stepOf(call.progress, i, passes.size()));
      addNew(call.warnings, rendering.warnings);
      addNew(call.hints, rendering.hints);
      view.images[pass.name] = std::move(rendering.image);
    }
  });
  refuseIfStrict(*model, settings, call.warnings);
  if (call.progress) call.progress(1);
  return view;
}

std::pair<Settings, std::shared_ptr<const Model>> toBake(const SceneSource& scene, Call& call) {
  Assignments given = call.given;
  std::erase_if(given,
                [](const Assignment& one) { return findSetting(one.name, bakeSettingsTable()) == nullptr; });
  const Settings settings = buildBakeSettings(scene.with(given));
  LoadSettings load = uncheckedSettings(scene.with(given)).load;
  load.withSurfaceMaps |= settings.load.withSurfaceMaps;
  load.withTangents = settings.load.withTangents;
  load.withLayers = settings.load.withLayers;
  load.keepsCopies = false;
  load.transparency = settings.load.transparency;
  return {settings, modelFor(scene, load, call)};
}

}  // namespace

void besideCallersContext(const std::function<void()>& work) {
  if (gl::isGlxCurrent()) return std::async(std::launch::async, work).get();
  work();
}

Json describe(const SceneSource& scene, Call& call) {
  Settings settings = buildSettings(scene.with(call.given));
  settings.load.keepsCopies = false;
  const auto model = modelFor(scene, settings.load, call);
  refuseIfStrict(*model, settings, model->warnings);
  return Engine::describe(*model, scene.file(), settings).first;
}

Renderer::View render(Engine& engine, const SceneSource& scene, Call& call) {
  return renderPasses(engine, scene, call, false);
}

Renderer::View renderView(Engine& engine, const SceneSource& scene, Call& call) {
  return renderPasses(engine, scene, call, true);
}

std::vector<Viewpoint> placeViews(const Engine& engine, const SceneSource& scene,
                                  const Renderer::ViewSet& views, Call& call) {
  ViewsRequest request = {Assignments{{"size", kDefaultViewSize}} + scene.with(call.given),
                          {layouts().read("layout", views.layout),
                           syntax::integer(1, kMaxViews).read("count", std::to_string(views.count)),
                           syntax::number(0, 90).read("jitter", formatNumber(views.jitter))},
                          {}};
  if (!views.cameras.empty()) {
    const Size size = uncheckedSettings(request.base).output.size;
    const bool hasSize = std::ranges::count(call.given, "size", &Assignment::name) > 0;
    CameraFile file = readCameraFile(views.cameras, hasSize ? std::optional(size) : std::nullopt, size);
    request.cameras = std::move(file.views);
    addNew(call.warnings, file.warnings);
  }
  engine.checkViews(request);
  const Settings first = request.firstSettings();
  const auto model = modelFor(scene, first.load, call);
  refuseIfStrict(*model, first, call.warnings);
  std::vector<Viewpoint> placed =
      request.cameras.empty() ? request.spread.around(*model, first) : request.cameras;
  for (Viewpoint& view : placed) view.camera = request.base + view.camera;
  return placed;
}

std::vector<std::pair<Pass, Image>> bakeTextures(const SceneSource& scene, Call& call) {
  const auto baking = toBake(scene, call);
  const Settings& settings = baking.first;
  bake::Report report;
  std::vector<std::pair<Pass, Image>> maps;
  const auto check = [&] {
    addNew(call.warnings, report.warnings);
    refuseIfStrict(*baking.second, settings, call.warnings);
  };
  const auto take = [&](Image map) {
    maps.emplace_back(settings.output.passes[maps.size()], std::move(map));
  };
  Engine::bakeMaps(baking.second, settings, {false, false, call.type.value_or(SampleType::Byte), check, take},
                   report, call.progress);
  check();
  call.hints = report.notes;
  return maps;
}

std::vector<float> bakeVertices(const SceneSource& scene, Call& call) {
  const auto [settings, model] = toBake(scene, call);
  if (settings.output.passes != std::vector{Pass::Ao}) throw UsageError("vertices hold only the pass ao");
  bake::Report report;
  std::vector<float> values = Engine::bakeVertices(model, settings, report, call.progress);
  addNew(call.warnings, report.warnings);
  refuseIfStrict(*model, settings, report.warnings);
  call.hints = report.notes;
  return values;
}

std::vector<std::filesystem::path> bakeFile(const std::filesystem::path& model,
                                            const std::filesystem::path& output, Call& call) {
  if (model == "-" || output == "-") throw UsageError("save() takes files, and no standard streams");
  const std::vector<SceneFile> scenes = {{model, model.stem()}};
  SceneBaker baker(scenes, output.native(), buildBakeSettings(call.given), {});
  const SceneJob job = baker.run(scenes[0], call.progress).first;
  call.warnings = job.warnings;
  call.hints = job.hints;
  if (job.failure) rethrow(*job.failure);
  std::vector<std::filesystem::path> files(job.outputs.size());
  std::transform(job.outputs.begin(), job.outputs.end(), files.begin(), std::mem_fn(&Output::file));
  return files;
}

Json unwrapFile(const UnwrapTask& task, Call& call) {
  bake::Report report;
  Json facts = unwrapScene(task, buildUnwrapSettings(call.given), report, call.progress);
  call.warnings = report.warnings;
  call.hints = report.notes;
  return facts;
}

UnwrappedMesh unwrapMesh(Contents mesh, Call& call) {
  const Settings settings = buildUnwrapSettings(call.given);
  // The model shrinks a stray face of no area to a point, and the caller must get back the one that it gave.
  const Buffer<std::uint32_t> given =
      mesh.polygons.faceSizes.empty() ? mesh.polygons.corners.position : Buffer<std::uint32_t>();
  const auto model = makeModel(std::move(mesh), settings.load);
  if (!model->warnings.empty()) throw UsageError("vertices must be finite");
  const Buffer<std::uint32_t>& vertices = given.empty() ? model->origins.vertices : given;
  const auto all = firstNumbers(model->mesh.triangleCount());
  const bool hasSize = std::ranges::count(call.given, "size", &Assignment::name) > 0;
  const unwrap::Layout layout =
      unwrap::unwrap(*model, all, {settings.output.size, settings.bake.padding, !hasSize}, call.progress);

  UnwrappedMesh result = {.facts =
                              toJson(bake::Unwrapping{layout.chartCount, layout.coverage, layout.stretch})};
  result.facts["size"] = {layout.size.width, layout.size.height};
  result.faces.assign(vertices.begin(), vertices.end());
  const auto areAlike = [&](std::uint32_t corner, std::uint32_t other) {
    return layout.uvs[corner] == layout.uvs[other];
  };
  for (const std::uint32_t corner : splitVertices(result.faces, areAlike)) {
    result.vertexMap.push_back(vertices[corner]);
    result.uv.insert(result.uv.end(), {layout.uvs[corner].x, layout.uvs[corner].y});
  }
  return result;
}

}  // namespace ssao::api
