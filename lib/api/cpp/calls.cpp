#include "api/cpp/calls.h"

#include <algorithm>
#include <future>
#include <nlohmann/json.hpp>

#include "bake/unwrap/unwrap.h"
#include "core/base/text.h"
#include "core/settings/table.h"
#include "engine/dataset_metadata.h"
#include "formats/load.h"
#include "scene/geometry/adjacency.h"
#include "workflows/batch/bake_scenes.h"
#include "workflows/views/camera_file.h"

namespace ssao::api {
namespace {

using Strings = std::vector<std::string>;

void refuseIfStrict(const Model& model, const Settings& settings, const Strings& warnings) {
  if (settings.load.strict) failOnWarnings(model.files.empty() ? "-" : model.files[0], warnings);
}

std::shared_ptr<const Model> modelFor(const SceneSource& scene, const LoadSettings& settings, Call& call) {
  auto model = scene.modelFor(settings, call.assignments);
  // The warnings that the scene gave when it was created are not repeated.
  for (const std::string& warning : model->warnings) {
    if (std::ranges::count(scene.warnings(), warning) == 0) appendUnique(call.warnings, {warning});
  }
  return model;
}

Renderer::Camera makePublicCamera(const Model& model, const Plan& plan) {
  const Json lens = describeLens(model, plan);
  const Json pose = describePose(model, plan);
  Renderer::Camera camera = {
      .orthographic = plan.camera.lens.ortho,
      .intrinsics = {lens["fl_x"], 0, lens["cx"], 0, lens["fl_y"], lens["cy"], 0, 0, 1}};
  for (std::size_t i = 0; i < camera.cameraToWorld.size(); ++i) {
    camera.cameraToWorld[i] = pose["transform_matrix"][i / 4][i % 4];
    camera.worldToCamera[i] = pose["world_to_camera"][i / 4][i % 4];
  }
  return camera;
}

Renderer::View renderPasses(Engine& engine, const SceneSource& scene, Call& call, bool isDataSetView) {
  const Assignments given = scene.withLoadSettings(call.assignments);
  const Settings settings = buildSettings(given);
  const auto model = modelFor(scene, settings.load, call);
  const std::vector<Pass> passes =
      isDataSetView ? Engine::groupedByPlan(settings.output.passes) : settings.output.passes;
  std::vector<PassRequest> requests;
  for (const Pass pass : passes) {
    const bool isInSceneUnits = passInfo(pass).range == PassInfo::Range::SceneUnits;
    requests.push_back({pass, call.type.value_or(isInSceneUnits ? SampleType::Float : SampleType::Byte)});
  }
  Renderer::View view;
  runAvoidingGlxContext([&] {
    PlannedView planned = {"", given, engine.plan(*model, settings)};
    view.camera = makePublicCamera(*model, planned.plan);
    view.details = compactJson(describeValues(*model, planned.plan.settings));
    appendUnique(call.hints, planned.plan.hints);
    const auto keep = [&](std::size_t index, Rendering rendering) {
      appendUnique(call.warnings, rendering.warnings);
      appendUnique(call.hints, rendering.hints);
      view.images[passInfo(passes[index]).name] = std::move(rendering.image);
    };
    if (!isDataSetView) return engine.renderPasses(model, planned.plan, requests, keep, call.progress);
    for (std::size_t i = 0; i < passes.size(); ++i) {
      keep(i, engine.render(model, engine.planFor(*model, planned, passes[i]), passes[i], requests[i].type,
                            progressOfStep(call.progress, i, passes.size())));
    }
  });
  refuseIfStrict(*model, settings, call.warnings);
  if (call.progress) call.progress(1);
  return view;
}

/// Returns the bake settings of a call, and the scene's model loaded with the data that the bake needs.
std::pair<Settings, std::shared_ptr<const Model>> prepareBake(const SceneSource& scene, Call& call) {
  Assignments given = call.assignments;
  std::erase_if(given, [](const Assignment& assignment) {
    return findSetting(assignment.name, bakeSettingsTable()) == nullptr;
  });
  const Settings settings = buildBakeSettings(scene.withLoadSettings(given));
  LoadSettings load = buildUncheckedSettings(scene.withLoadSettings(given)).load;
  load.use = settings.load.use;
  load.transparency = settings.load.transparency;
  return {settings, modelFor(scene, load, call)};
}

}  // namespace

void runAvoidingGlxContext(const std::function<void()>& work) {
  if (gl::isGlxCurrent()) return std::async(std::launch::async, work).get();
  work();
}

std::shared_ptr<const Model> flatModelOf(const SceneSource& scene) {
  LoadSettings settings = buildUncheckedSettings(scene.withLoadSettings({})).load;
  settings.use.geometry = GeometryDetail::WithSource;
  return scene.modelFor(settings, {});
}

Json describe(const SceneSource& scene, Call& call) {
  const Settings settings = buildSettings(scene.withLoadSettings(call.assignments));
  const auto model = modelFor(scene, settings.load, call);
  refuseIfStrict(*model, settings, model->warnings);
  return Engine::describe(*model, scene.file(), settings).first;
}

Renderer::View render(Engine& engine, const SceneSource& scene, Call& call) {
  return renderPasses(engine, scene, call, /*isDataSetView=*/false);
}

Renderer::View renderView(Engine& engine, const SceneSource& scene, Call& call) {
  return renderPasses(engine, scene, call, /*isDataSetView=*/true);
}

std::vector<Viewpoint> placeViews(const Engine& engine, const SceneSource& scene,
                                  const Renderer::ViewSet& views, Call& call, const ClipViews& clip) {
  ViewsRequest request = {Assignments{{"size", kDefaultViewSize}} + scene.withLoadSettings(call.assignments),
                          {viewLayoutSyntax().read("layout", views.layout),
                           syntax::integer(1, kMaxViews).read("count", std::to_string(views.count)),
                           syntax::number(0, 90).read("jitter", formatNumber(views.jitter))},
                          {},
                          clip.hasCount,
                          clip.movesCamera,
                          clip.framesPerSecond};
  if (!views.cameras.empty()) {
    const Size size = buildUncheckedSettings(request.base).output.size;
    const bool hasSize = std::ranges::count(call.assignments, "size", &Assignment::name) > 0;
    CameraFile file = readCameraFile(views.cameras, hasSize ? std::optional(size) : std::nullopt, size);
    request.cameras = std::move(file.views);
    appendUnique(call.warnings, file.warnings);
  }
  engine.checkViews(request);
  const Settings first = request.firstSettings();
  const auto model = modelFor(scene, first.load, call);
  refuseIfStrict(*model, first, call.warnings);
  std::vector<Viewpoint> placed = request.listViews(*model);
  for (Viewpoint& view : placed) view.camera = request.base + view.camera;
  return placed;
}

std::vector<std::pair<Pass, Image>> bakeTextures(const SceneSource& scene, Call& call) {
  const auto baking = prepareBake(scene, call);
  const Settings& settings = baking.first;
  bake::Report report;
  std::vector<std::pair<Pass, Image>> maps;
  const auto check = [&] {
    appendUnique(call.warnings, report.warnings);
    refuseIfStrict(*baking.second, settings, call.warnings);
  };
  const auto take = [&](Image map) {
    maps.emplace_back(settings.output.passes[maps.size()], std::move(map));
  };
  const MapRequest request = {
      .type = call.type.value_or(SampleType::Byte), .beforeBaking = check, .onMap = take};
  Engine::bakeMaps(baking.second, settings, request, report, call.progress);
  check();
  call.hints = report.notes;
  return maps;
}

std::vector<float> bakeVertices(const SceneSource& scene, Call& call) {
  const auto [settings, model] = prepareBake(scene, call);
  if (settings.output.passes != std::vector{Pass::Ao}) throw UsageError("vertices hold only the pass ao");
  bake::Report report;
  std::vector<float> values = Engine::bakeVertices(model, settings, report, call.progress);
  appendUnique(call.warnings, report.warnings);
  refuseIfStrict(*model, settings, report.warnings);
  call.hints = report.notes;
  return values;
}

std::vector<std::filesystem::path> bakeFile(const std::filesystem::path& model,
                                            const std::filesystem::path& output, Call& call) {
  if (model == "-" || output == "-") throw UsageError("save() takes files, and no standard streams");
  const std::vector<SceneFile> scenes = {{model, model.stem()}};
  SceneBaker baker(scenes, output.native(), buildBakeSettings(call.assignments), {});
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
  Json summary = unwrapScene(task, buildUnwrapSettings(call.assignments), report, call.progress);
  call.warnings = report.warnings;
  call.hints = report.notes;
  return summary;
}

UnwrappedMesh unwrapMesh(Asset mesh, Call& call) {
  const Settings settings = buildUnwrapSettings(call.assignments);
  // Loading collapses a stray zero-area face to a point. Keep the original corners, so that the caller gets
  // its own face back.
  const Buffer<std::uint32_t> originalCorners =
      mesh.polygons.faceSizes.empty() ? mesh.polygons.corners.position : Buffer<std::uint32_t>();
  const auto model = buildModel(std::move(mesh), settings.load);
  if (!model->warnings.empty()) throw UsageError("vertices must be finite");
  const Buffer<std::uint32_t>& vertices = originalCorners.empty() ? model->source.vertices : originalCorners;
  const auto all = identityIndices(model->mesh().triangleCount());
  const bool hasSize = std::ranges::count(call.assignments, "size", &Assignment::name) > 0;
  const unwrap::Layout layout = unwrap::unwrap(
      *model, all, {.size = settings.output.size, .padding = settings.bake.padding, .mayGrow = !hasSize},
      call.progress);

  UnwrappedMesh result = {.summary =
                              toJson(bake::UnwrapStats{layout.chartCount, layout.coverage, layout.stretch})};
  result.summary["size"] = {layout.size.width, layout.size.height};
  result.faces.assign(vertices.begin(), vertices.end());
  const auto haveSameUv = [&](std::uint32_t corner, std::uint32_t other) {
    return layout.uvs[corner] == layout.uvs[other];
  };
  for (const std::uint32_t corner : splitVertices(result.faces, haveSameUv)) {
    result.vertexMap.push_back(vertices[corner]);
    result.uv.insert(result.uv.end(), {layout.uvs[corner].x, layout.uvs[corner].y});
  }
  return result;
}

}  // namespace ssao::api
