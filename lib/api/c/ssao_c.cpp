// Implements the C interface of ssao/ssao_c.h. Each operation copies its arguments on the calling thread, and
// then runs as a job on another thread.

#include "ssao/ssao_c.h"

#include "api/c/arguments.h"
#include "api/c/engine_pool.h"
#include "api/c/job.h"
#include "api/cpp/calls.h"
#include "core/base/parallel.h"
#include "core/image/image_file.h"
#include "core/platform/limits.h"
#include "core/settings/syntax.h"
#include "formats/load.h"
#include "render/pipeline/devices.h"
#include "workflows/compare/heat_map.h"
#include "workflows/compare/verdict.h"

struct ssao_job {
  std::shared_ptr<ssao::capi::Job> job;
};

struct ssao_scene {
  std::shared_ptr<const ssao::SceneSource> source;
};

namespace ssao::capi {
namespace {

namespace fs = std::filesystem;
using Source = std::shared_ptr<const SceneSource>;

/// The state that an operation works with on its job's thread.
struct Operation {
  OptionList options;
  JobResult& result;
  std::string device;
  api::Call call = {};

  /// Returns `call`, with the remaining options as its settings. Take the operation's own options first.
  api::Call& callWithSettings() {
    call.assignments = options.settings(device != kCpuDevice, call.warnings);
    return call;
  }
};

using Body = std::function<void(Operation&)>;

/// Applies the options that every operation has (device, type and threads), and then runs `body`.
void runOperation(Job& job, const OptionList& options, const Body& body) {
  Operation operation = {options, job.result, ""};
  operation.device = operation.options.take("device").value_or(kCpuDevice);
  if (const auto type = operation.options.take("type"))
    operation.call.type = syntax::choice<SampleType>({"byte", "float"}).read("type", *type);
  static const int kQuota = cpuQuota().value_or(0);
  const int asked = syntax::integer(0, 4096).read("threads", operation.options.take("threads").value_or("0"));
  const int threads = asked > 0 ? asked : kQuota;
  const auto limit = threads > 0 && threads < coreCount() ? scopedThreadLimit(threads) : nullptr;
  limitThreadsToStartable();
  operation.call.progress = [&job](double fraction) {
    throwIfCancelled();
    job.fractionDone = std::max(job.fractionDone.load(), fraction);
  };
  body(operation);
  job.result.report["warnings"] = operation.call.warnings;
  job.result.report["hints"] = operation.call.hints;
}

/// Starts a job. `prepare` runs on the calling thread, and must copy the caller's arguments into the body
/// that it returns. Returns null if memory runs out.
ssao_job* startOperation(const char* const* options, const std::function<Body()>& prepare) noexcept {
  try {
    return new ssao_job{startJob([&]() -> Work {
      return [list = OptionList(options), body = prepare()](Job& job) { runOperation(job, list, body); };
    })};
  } catch (const std::exception&) {
    return nullptr;
  }
}

ssao_job* startSceneOperation(const ssao_scene* scene, const char* const* options,
                              void (*body)(const Source&, Operation&)) {
  return startOperation(options, [&]() -> Body {
    if (scene == nullptr) throw UsageError("there is no scene");
    return [source = scene->source, body](Operation& operation) { body(source, operation); };
  });
}

Json fileNamesToJson(const std::vector<fs::path>& files) {
  Json names = Json::array();
  for (const fs::path& file : files) names.push_back(file.native());
  return names;
}

void storeLoadedScene(const Source& source, Operation& operation) {
  operation.result.scene = source;
  Json& files = operation.result.report["files"] = Json::array();
  if (const FileSnapshot* others = source->otherFiles()) {
    for (const auto& [file, bytes] : others->files()) files.push_back(file);
  }
  appendUnique(operation.call.warnings, source->warnings());
}

SceneSource::Part toPart(const ssao_instance& instance) {
  if (instance.scene == nullptr) throw UsageError("an instance has no scene");
  SceneSource::Part part = {instance.scene->source, {}};
  if (instance.pose != nullptr)
    part.placement.pose = toCheckedPose(std::span<const double, 16>(instance.pose, 16));
  OptionList options(instance.options);
  part.placement.name = options.take("name");
  for (const auto& [name, value] : options.rest()) {
    if (!setMaterialOverride(part.placement.material, name, value))
      throw UsageError("an instance has no option '" + name +
                       "'; it has name, color, roughness, metallic and opacity");
  }
  return part;
}

/// Takes the options of ssao_load_arrays() that set the surface.
MaterialOverride takeMaterialOverride(OptionList& options) {
  MaterialOverride material;
  for (const std::string_view name : {"base-color", "roughness", "metallic", "opacity"}) {
    if (const auto value = options.take(name))
      setMaterialOverride(material, name == "base-color" ? "color" : name, *value);
  }
  return material;
}

template <auto kRender>
void renderWith(const Source& source, Operation& operation) {
  api::Call& call = operation.callWithSettings();
  PooledEngine engine(operation.device, source);
  Renderer::View view = kRender(*engine, *source, call);
  if (const auto notice = (*engine).takeFallbackWarning()) call.warnings.push_back(*notice);
  for (const Pass pass : buildUncheckedSettings(call.assignments).output.passes)
    operation.result.add(passName(pass), std::move(view.images.at(passName(pass))));
  operation.result.report["camera"] = {{"orthographic", view.camera.orthographic},
                                       {"intrinsics", view.camera.intrinsics},
                                       {"camera_to_world", view.camera.cameraToWorld},
                                       {"world_to_camera", view.camera.worldToCamera}};
  operation.result.report["details"] = parseJson(view.details);
}

void placeViews(const Source& source, Operation& operation) {
  OptionList& options = operation.options;
  Renderer::ViewSet set;
  const auto count = options.take("count");
  const auto jitter = options.take("jitter");
  const auto layout = options.take("layout");
  if (count) set.count = syntax::integer(1, kMaxViews).read("count", *count);
  if (jitter) set.jitter = syntax::number(0, 90).read("jitter", *jitter);
  set.layout = layout.value_or(set.layout);
  api::ClipViews clip = {.hasCount = count.has_value(), .movesCamera = count || jitter || layout};
  if (const auto fps = options.take("fps"))
    clip.framesPerSecond = syntax::number(0.1, 1000).read("fps", *fps);
  if (const auto cameras = options.take("cameras")) set.cameras = toCheckedPath(cameras->c_str());
  api::Call& call = operation.callWithSettings();
  Json& views = operation.result.report["views"];
  for (const auto& [name, settings] : api::placeViews(Engine({operation.device}), *source, set, call, clip)) {
    Json viewOptions = Json::array();
    for (const Assignment& assignment : withoutOverridden(settings))
      viewOptions.insert(viewOptions.end(), {assignment.name, assignment.value});
    views.push_back({{"name", name}, {"options", viewOptions}});
  }
}

void bakeScene(const Source& source, Operation& operation) {
  api::Call& call = operation.callWithSettings();
  if (buildBakeSettings(call.assignments).bake.to == BakeTarget::Vertices) {
    std::vector<float> values = api::bakeVertices(*source, call);
    const auto count = static_cast<int>(values.size());
    return operation.result.add(
        "ao", Image{.width = 1, .height = count, .channels = 1, .samples = std::move(values), .recipe = ""});
  }
  for (auto& [pass, map] : api::bakeTextures(*source, call))
    operation.result.add(passName(pass), std::move(map));
}

/// `images` holds the expected image, the actual one and the mask, where the caller gave them as arrays.
void compareImages(std::array<std::optional<Image>, 3>& images, Operation& operation) {
  constexpr std::array kRoles = {"expected", "actual"};
  const auto imageFor = [&](std::size_t role) {
    const auto file = operation.options.take(kRoles.at(role));
    std::optional<Image>& given = images.at(role);
    return given ? std::move(*given) : loadImage(toCheckedPath(file ? file->c_str() : nullptr));
  };
  const Image expected = imageFor(0);
  const Image actual = imageFor(1);
  const bool wantsMap =
      syntax::onOff().read("heat-map", operation.options.take("heat-map").value_or("false"));
  const bool wantsSignedMap =
      syntax::onOff().read("signed", operation.options.take("signed").value_or("false"));
  ComparisonRules rules;
  for (const auto& [name, value] : operation.options.rest()) {
    if (!isToleranceKey(name)) throw UsageError("unknown tolerance '" + name + "'");
    setComparisonRule(rules, name, value);
  }
  rules.maskImage = std::move(images[2]);
  const Verdict verdict = judgeImages(expected, actual, rules);
  operation.result.report["comparison"] = toJson(verdict);
  operation.result.report["metrics"] = describeMetrics(verdict.comparison);
  if (!wantsMap || !verdict.comparison.sameSize) return;
  operation.result.add(
      "heat-map", wantsSignedMap ? makeSignedMap(expected, actual, std::nullopt, verdict.ignored)
                                 : makeHeatMap(expected, actual, rules.tolerance.levels, verdict.ignored));
}

/// Returns the job if it has ended successfully, and otherwise null.
Job* succeededJob(const ssao_job* job) {
  return job != nullptr && job->job->hasEnded() && job->job->status == SSAO_OK ? job->job.get() : nullptr;
}

}  // namespace
}  // namespace ssao::capi

using namespace ssao;
using namespace ssao::capi;

const char* ssao_version() {
  return SSAO_VERSION;
}

ssao_job* ssao_load(const char* file, const void* bytes, size_t size, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    const auto* first = static_cast<const char*>(bytes);
    const auto given = bytes != nullptr ? std::make_shared<FileBytes>(first, first + size) : nullptr;
    return [given, path = toCheckedPath(file)](Operation& operation) {
      const Assignments& settings = operation.callWithSettings().assignments;
      storeLoadedScene(SceneSource::fromFile(path, given ? std::move(*given) : readModelFile(path), settings),
                       operation);
    };
  });
}

ssao_job* ssao_load_with_files(const char* file, const void* bytes, size_t size, const ssao_array* files,
                               size_t count, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    if (bytes == nullptr) throw UsageError("the model has no bytes");
    const auto* first = static_cast<const char*>(bytes);
    return [given = std::make_shared<FileBytes>(first, first + size), path = toCheckedPath(file),
            others = copyToSnapshot({files, files != nullptr ? count : 0})](Operation& operation) {
      storeLoadedScene(
          SceneSource::fromFile(path, std::move(*given), operation.callWithSettings().assignments, others),
          operation);
    };
  });
}

ssao_job* ssao_scene_files(const ssao_scene* scene) {
  return startSceneOperation(scene, nullptr, [](const Source& source, Operation& operation) {
    if (source->otherFiles() == nullptr) return;
    for (const auto& [file, bytes] : source->otherFiles()->files()) operation.result.add(file, bytes);
  });
}

ssao_job* ssao_scene_mesh(const ssao_scene* scene) {
  return startSceneOperation(scene, nullptr, [](const Source& source, Operation& operation) {
    const auto model = api::flatModelOf(*source);
    const SourceGeometry& mesh = model->source;
    operation.result.add("vertices", std::vector<glm::dvec3>(mesh.positions.begin(), mesh.positions.end()));
    operation.result.add("faces", {mesh.vertices.begin(), mesh.vertices.end()}, 3);
  });
}

ssao_job* ssao_compose(const ssao_instance* instances, size_t count, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    const auto parts = std::make_shared<std::vector<SceneSource::Part>>();
    for (const ssao_instance& instance : std::span(instances, instances != nullptr ? count : 0))
      parts->push_back(toPart(instance));
    return [parts](Operation& operation) {
      operation.result.scene =
          SceneSource::compose(std::move(*parts), operation.callWithSettings().assignments);
    };
  });
}

ssao_job* ssao_with_vertices(const ssao_scene* scene, const ssao_array* arrays, size_t count) {
  return startOperation(nullptr, [&]() -> Body {
    if (scene == nullptr) throw UsageError("there is no scene");
    auto [positions, normals] = copyToVertices({arrays, count});
    return [moved = SceneSource::withVertices(scene->source, std::move(positions), std::move(normals))](
               Operation& operation) { operation.result.scene = moved; };
  });
}

ssao_job* ssao_load_arrays(const ssao_array* arrays, size_t count, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    return [contents = std::make_shared<Asset>(copyToAsset({arrays, count}))](Operation& operation) {
      const MaterialOverride material = takeMaterialOverride(operation.options);
      const Assignments& settings = operation.callWithSettings().assignments;
      try {
        storeLoadedScene(SceneSource::fromArrays(std::move(*contents), material, settings), operation);
      } catch (const FileError& error) {
        throw UsageError(error.what());  // The mesh came from arrays, not from a file.
      }
    };
  });
}

ssao_job* ssao_info(const ssao_scene* scene, const char* const* options) {
  return startSceneOperation(scene, options, [](const Source& source, Operation& operation) {
    operation.result.report["info"] = api::describe(*source, operation.callWithSettings());
  });
}

ssao_job* ssao_render(const ssao_scene* scene, const char* const* options) {
  return startSceneOperation(scene, options, renderWith<api::render>);
}

ssao_job* ssao_place_views(const ssao_scene* scene, const char* const* options) {
  return startSceneOperation(scene, options, placeViews);
}

ssao_job* ssao_render_view(const ssao_scene* scene, const char* const* options) {
  return startSceneOperation(scene, options, renderWith<api::renderView>);
}

ssao_job* ssao_bake(const ssao_scene* scene, const char* const* options) {
  return startSceneOperation(scene, options, bakeScene);
}

ssao_job* ssao_bake_file(const char* model, const char* output, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    return [from = toCheckedPath(model), to = toCheckedPath(output)](Operation& operation) {
      operation.result.report["files"] =
          fileNamesToJson(api::bakeFile(from, to, operation.callWithSettings()));
    };
  });
}

ssao_job* ssao_unwrap(const ssao_array* arrays, size_t count, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    return [contents = std::make_shared<Asset>(copyToAsset({arrays, count}))](Operation& operation) {
      api::Call& call = operation.callWithSettings();
      try {
        api::UnwrappedMesh mesh = api::unwrapMesh(std::move(*contents), call);
        const auto vertices = static_cast<int>(mesh.vertexMap.size());
        operation.result.add("vertex-map", std::move(mesh.vertexMap), 1);
        operation.result.add("faces", std::move(mesh.faces), 3);
        operation.result.add(
            "uv",
            Image{
                .width = 2, .height = vertices, .channels = 1, .samples = std::move(mesh.uv), .recipe = ""});
        operation.result.report["unwrapped"] = mesh.summary;
      } catch (const FileError& error) {
        throw UsageError(error.what());  // The mesh came from arrays, not from a file.
      }
    };
  });
}

ssao_job* ssao_unwrap_file(const char* model, const char* output, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    return [from = toCheckedPath(model), to = toCheckedPath(output)](Operation& operation) {
      const std::string image = operation.options.take("layout-image").value_or("");
      operation.result.report["unwrapped"] =
          api::unwrapFile({.model = from, .output = to, .layoutImage = image}, operation.callWithSettings());
    };
  });
}

ssao_job* ssao_load_image(const char* file) {
  return startOperation(nullptr, [&]() -> Body {
    return [path = toCheckedPath(file)](Operation& operation) {
      operation.result.add("image", loadImage(path));
    };
  });
}

ssao_job* ssao_hold_image(const ssao_array* image) {
  return startOperation(nullptr, [&]() -> Body {
    return [held = holdImage(copyToImage(image))](Operation& operation) {
      operation.result.heldImage = held;
      operation.result.report["name"] = held->name;
    };
  });
}

ssao_job* ssao_save_image(const ssao_array* image, const char* file, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    return [pixels = std::make_shared<Image>(copyToImage(image)),
            path = toCheckedPath(file)](Operation& operation) {
      checkImageOutput(path);
      callables::saveImage(*pixels, path,
                           buildUncheckedSettings(operation.callWithSettings().assignments).output.quality);
    };
  });
}

ssao_job* ssao_compare(const ssao_array* images, size_t count, const char* const* options) {
  return startOperation(options, [&]() -> Body {
    ArrayList list(images, count);
    const auto given = std::make_shared<std::array<std::optional<Image>, 3>>();
    if (const ssao_array* expected = list.take("expected")) (*given)[0] = copyToImage(expected);
    if (const ssao_array* actual = list.take("actual")) (*given)[1] = copyToImage(actual);
    if (const ssao_array* mask = list.take("mask")) (*given)[2] = copyToImage(mask);
    list.checkAllTaken();
    return [given](Operation& operation) { compareImages(*given, operation); };
  });
}

ssao_status ssao_wait(ssao_job* job, double seconds) {
  constexpr double kMaxWaitSeconds = 1e9;  // This still fits a 64-bit count of nanoseconds.
  if (job == nullptr) return SSAO_DEVICE_ERROR;
  job->job->ended.wait_for(
      std::chrono::duration<double>(seconds >= 0 ? std::min(seconds, kMaxWaitSeconds) : kMaxWaitSeconds));
  return job->job->hasEnded() ? job->job->status : SSAO_RUNNING;
}

double ssao_progress(const ssao_job* job) {
  return job != nullptr ? job->job->fractionDone.load() : 0;
}

const char* ssao_error(const ssao_job* job) {
  if (job == nullptr) return "out of memory";
  return job->job->hasEnded() ? job->job->error.c_str() : "";
}

const char* ssao_report(const ssao_job* job) {
  return succeededJob(job) != nullptr ? job->job->report.c_str() : nullptr;
}

const ssao_array* ssao_result(const ssao_job* job, size_t index) {
  return succeededJob(job) != nullptr ? job->job->result.array(index) : nullptr;
}

ssao_scene* ssao_take_scene(ssao_job* job) {
  if (succeededJob(job) == nullptr || !job->job->result.scene) return nullptr;
  return new (std::nothrow) ssao_scene{std::move(job->job->result.scene)};
}

void ssao_free_job(ssao_job* job) {
  if (job != nullptr) job->job->stop = true;
  delete job;
}

const void* ssao_scene_bytes(const ssao_scene* scene, size_t* size) {
  const std::string_view bytes = scene != nullptr ? scene->source->bytes() : std::string_view();
  if (size != nullptr) *size = bytes.size();
  return bytes.data();
}

void ssao_free_scene(ssao_scene* scene) {
  delete scene;
  // Free the engines' caches in a job, so that the caller's thread and its OpenGL context are not involved.
  ssao_job* dropping =
      startOperation(nullptr, []() -> Body { return [](Operation&) { dropFreedScenes(); }; });
  ssao_wait(dropping, -1);
  ssao_free_job(dropping);
}

void ssao_finish() {
  finishJobs();
}
