#include "ssao/ssao_c.h"

#include "api/c/arguments.h"
#include "api/c/engines.h"
#include "api/c/job.h"
#include "api/cpp/calls.h"
#include "core/base/parallel.h"
#include "core/image/image_file.h"
#include "core/platform/limits.h"
#include "core/settings/syntax.h"
#include "formats/load.h"
#include "render/pipeline/devices.h"
#include "workflows/compare/pictures.h"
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

/// What an operation has on its job's thread.
struct Operation {
  OptionList options;
  Outcome& outcome;
  std::string device;
  api::Call call = {};

  /// For when the operation has taken its own options.
  api::Call& withSettings() {
    call.given = options.settings();
    return call;
  }
};

using Body = std::function<void(Operation&)>;

void run(Job& job, const OptionList& options, const Body& body) {
  Operation operation = {options, job.outcome, ""};
  operation.device = operation.options.take("device").value_or(kCpuDevice);
  if (const auto type = operation.options.take("type"))
    operation.call.type = syntax::choice<SampleType>({"byte", "float"}).read("type", *type);
  static const int kQuota = cpuQuota().value_or(0);
  const int asked = syntax::integer(0, 4096).read("threads", operation.options.take("threads").value_or("0"));
  const int threads = asked > 0 ? asked : kQuota;
  const auto limit = threads > 0 && threads < coreCount() ? threadLimit(threads) : nullptr;
  limitThreadsToStartable();
  operation.call.progress = [&job](double share) {
    throwIfStopped();
    job.share = std::max(job.share.load(), share);
  };
  body(operation);
  job.outcome.report["warnings"] = operation.call.warnings;
  job.outcome.report["hints"] = operation.call.hints;
}

/// `prepare` copies the other arguments into the body that it gives.
ssao_job* start(const char* const* options, const std::function<Body()>& prepare) noexcept {
  try {
    return new ssao_job{startJob([&]() -> Work {
      return [list = OptionList(options), body = prepare()](Job& job) { run(job, list, body); };
    })};
  } catch (const std::exception&) {
    return nullptr;
  }
}

ssao_job* startOn(const ssao_scene* scene, const char* const* options,
                  void (*body)(const Source&, Operation&)) {
  return start(options, [&]() -> Body {
    if (scene == nullptr) throw UsageError("there is no scene");
    return [source = scene->source, body](Operation& operation) { body(source, operation); };
  });
}

Json namesOf(const std::vector<fs::path>& files) {
  Json names = Json::array();
  for (const fs::path& file : files) names.push_back(file.native());
  return names;
}

void keepScene(const Source& source, Operation& operation) {
  operation.outcome.scene = source;
  operation.outcome.report["files"] = namesOf(source->otherFiles());
  operation.call.warnings = source->warnings();
}

template <auto kRender>
void renderWith(const Source& source, Operation& operation) {
  api::Call& call = operation.withSettings();
  EngineLoan engine(operation.device, source);
  Renderer::View view = kRender(*engine, *source, call);
  if (const auto notice = (*engine).takeNotice()) call.warnings.push_back(*notice);
  for (const Pass pass : uncheckedSettings(call.given).output.passes)
    operation.outcome.add(passName(pass), std::move(view.images.at(passName(pass))));
  operation.outcome.report["camera"] = {{"orthographic", view.camera.orthographic},
                                        {"intrinsics", view.camera.intrinsics},
                                        {"camera_to_world", view.camera.cameraToWorld},
                                        {"world_to_camera", view.camera.worldToCamera}};
  operation.outcome.report["details"] = parseJson(view.details);
}

void placeViews(const Source& source, Operation& operation) {
  OptionList& options = operation.options;
  Renderer::ViewSet set;
  if (const auto count = options.take("count"))
    set.count = syntax::integer(1, kMaxViews).read("count", *count);
  if (const auto jitter = options.take("jitter")) set.jitter = syntax::number(0, 90).read("jitter", *jitter);
  set.layout = options.take("layout").value_or(set.layout);
  if (const auto cameras = options.take("cameras")) set.cameras = pathOf(cameras->c_str());
  api::Call& call = operation.withSettings();
  Json& views = operation.outcome.report["views"];
  for (const auto& [name, settings] : api::placeViews(Engine({operation.device}), *source, set, call)) {
    Json own = Json::array();
    for (const Assignment& one : withoutOverridden(settings)) own.insert(own.end(), {one.name, one.value});
    views.push_back({{"name", name}, {"options", own}});
  }
}

void bakeScene(const Source& source, Operation& operation) {
  api::Call& call = operation.withSettings();
  if (buildBakeSettings(call.given).bake.to == BakeTarget::Vertices) {
    std::vector<float> values = api::bakeVertices(*source, call);
    const auto count = static_cast<int>(values.size());
    return operation.outcome.add("ao", Image{1, count, 1, std::move(values), ""});
  }
  for (auto& [pass, map] : api::bakeTextures(*source, call))
    operation.outcome.add(passName(pass), std::move(map));
}

void compareImages(std::array<std::optional<Image>, 2>& images, Operation& operation) {
  constexpr std::array kRoles = {"expected", "actual"};
  const auto imageFor = [&](std::size_t role) {
    const auto file = operation.options.take(kRoles.at(role));
    std::optional<Image>& given = images.at(role);
    return given ? std::move(*given) : loadImage(pathOf(file ? file->c_str() : nullptr));
  };
  const Image expected = imageFor(0);
  const Image actual = imageFor(1);
  const bool wantsMap =
      syntax::onOff().read("heat-map", operation.options.take("heat-map").value_or("false"));
  Tolerance tolerance;
  for (const auto& [name, value] : operation.options.rest()) {
    if (!isToleranceKey(name)) throw UsageError("unknown tolerance '" + name + "'");
    setTolerance(tolerance, name, value);
  }
  const Comparison comparison = compare(expected, actual, tolerance);
  operation.outcome.report["comparison"] = toJson(comparison);
  operation.outcome.report["metrics"] = describeMetrics(comparison);
  if (wantsMap && comparison.sameSize)
    operation.outcome.add("heat-map", heatMap(expected, actual, tolerance.levels));
}

/// Null unless the job has ended well.
Job* finished(const ssao_job* job) {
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
  return start(options, [&]() -> Body {
    const auto* first = static_cast<const char*>(bytes);
    const auto given = bytes != nullptr ? std::make_shared<FileBytes>(first, first + size) : nullptr;
    return [given, path = pathOf(file)](Operation& operation) {
      const Assignments& settings = operation.withSettings().given;
      keepScene(std::make_shared<SceneSource>(path, given ? std::move(*given) : readScene(path), settings),
                operation);
    };
  });
}

ssao_job* ssao_load_arrays(const ssao_array* arrays, size_t count, const char* const* options) {
  return start(options, [&]() -> Body {
    return [contents = std::make_shared<Contents>(contentsOf({arrays, count}))](Operation& operation) {
      const Assignments& settings = operation.withSettings().given;
      try {
        keepScene(std::make_shared<SceneSource>(std::move(*contents), settings), operation);
      } catch (const FileError& error) {
        throw UsageError(error.what());  // No file is to blame.
      }
    };
  });
}

ssao_job* ssao_info(const ssao_scene* scene, const char* const* options) {
  return startOn(scene, options, [](const Source& source, Operation& operation) {
    operation.outcome.report["info"] = api::describe(*source, operation.withSettings());
  });
}

ssao_job* ssao_render(const ssao_scene* scene, const char* const* options) {
  return startOn(scene, options, renderWith<api::render>);
}

ssao_job* ssao_place_views(const ssao_scene* scene, const char* const* options) {
  return startOn(scene, options, placeViews);
}

ssao_job* ssao_render_view(const ssao_scene* scene, const char* const* options) {
  return startOn(scene, options, renderWith<api::renderView>);
}

ssao_job* ssao_bake(const ssao_scene* scene, const char* const* options) {
  return startOn(scene, options, bakeScene);
}

ssao_job* ssao_bake_file(const char* model, const char* output, const char* const* options) {
  return start(options, [&]() -> Body {
    return [from = pathOf(model), to = pathOf(output)](Operation& operation) {
      operation.outcome.report["files"] = namesOf(api::bakeFile(from, to, operation.withSettings()));
    };
  });
}

ssao_job* ssao_unwrap(const ssao_array* arrays, size_t count, const char* const* options) {
  return start(options, [&]() -> Body {
    return [contents = std::make_shared<Contents>(contentsOf({arrays, count}))](Operation& operation) {
      api::Call& call = operation.withSettings();
      try {
        api::UnwrappedMesh mesh = api::unwrapMesh(std::move(*contents), call);
        const auto vertices = static_cast<int>(mesh.vertexMap.size());
        operation.outcome.add("vertex-map", std::move(mesh.vertexMap), 1);
        operation.outcome.add("faces", std::move(mesh.faces), 3);
        operation.outcome.add("uv", Image{2, vertices, 1, std::move(mesh.uv), ""});
        operation.outcome.report["unwrapped"] = mesh.facts;
      } catch (const FileError& error) {
        throw UsageError(error.what());  // No file is to blame.
      }
    };
  });
}

ssao_job* ssao_unwrap_file(const char* model, const char* output, const char* const* options) {
  return start(options, [&]() -> Body {
    return [from = pathOf(model), to = pathOf(output)](Operation& operation) {
      const std::string image = operation.options.take("layout-image").value_or("");
      operation.outcome.report["unwrapped"] = api::unwrapFile({from, to, image}, operation.withSettings());
    };
  });
}

ssao_job* ssao_load_image(const char* file) {
  return start(nullptr, [&]() -> Body {
    return [path = pathOf(file)](Operation& operation) { operation.outcome.add("image", loadImage(path)); };
  });
}

ssao_job* ssao_save_image(const ssao_array* image, const char* file, const char* const* options) {
  return start(options, [&]() -> Body {
    return [pixels = std::make_shared<Image>(imageOf(image)), path = pathOf(file)](Operation& operation) {
      checkImageOutput(path);
      callables::saveImage(*pixels, path, uncheckedSettings(operation.withSettings().given).output.quality);
    };
  });
}

ssao_job* ssao_compare(const ssao_array* images, size_t count, const char* const* options) {
  return start(options, [&]() -> Body {
    ArrayList list(images, count);
    const auto both = std::make_shared<std::array<std::optional<Image>, 2>>();
    if (const ssao_array* expected = list.take("expected")) (*both)[0] = imageOf(expected);
    if (const ssao_array* actual = list.take("actual")) (*both)[1] = imageOf(actual);
    list.checkAllTaken();
    return [both](Operation& operation) { compareImages(*both, operation); };
  });
}

ssao_status ssao_wait(ssao_job* job, double seconds) {
  constexpr double kLongest = 1e9;  // A duration in nanoseconds still holds it.
  if (job == nullptr) return SSAO_DEVICE_ERROR;
  job->job->ended.wait_for(
      std::chrono::duration<double>(seconds >= 0 ? std::min(seconds, kLongest) : kLongest));
  return job->job->hasEnded() ? job->job->status : SSAO_RUNNING;
}

double ssao_progress(const ssao_job* job) {
  return job != nullptr ? job->job->share.load() : 0;
}

const char* ssao_error(const ssao_job* job) {
  if (job == nullptr) return "out of memory";
  return job->job->hasEnded() ? job->job->error.c_str() : "";
}

const char* ssao_report(const ssao_job* job) {
  return finished(job) != nullptr ? job->job->report.c_str() : nullptr;
}

const ssao_array* ssao_result(const ssao_job* job, size_t index) {
  return finished(job) != nullptr ? job->job->outcome.array(index) : nullptr;
}

ssao_scene* ssao_take_scene(ssao_job* job) {
  if (finished(job) == nullptr || !job->job->outcome.scene) return nullptr;
  return new (std::nothrow) ssao_scene{std::move(job->job->outcome.scene)};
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
  ssao_job* dropping = start(nullptr, []() -> Body { return [](Operation&) { dropFreedScenes(); }; });
  ssao_wait(dropping, -1);
  ssao_free_job(dropping);
}

void ssao_finish() {
  finishJobs();
}
