#include "render/pipeline.h"

#include <fmt/format.h>

#include "base/stopwatch.h"
#include "occlusion/cpu_passes.h"
#include "occlusion/gl_passes.h"
#include "occlusion/rays.h"
#include "render/geometry_pass.h"
#include "render/shading.h"
#include "settings/recipe.h"
#include "settings/syntax.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Occlusion values where their back end left them; the CPU's are uploaded when first needed.
struct OcclusionMap {
  Plane<float> host;
  gl::Texture texture;

  const gl::Texture& onDevice() {
    if (!texture) texture = gl::Texture(host.size(), gl::kR32f, host.row(0), host.stride());
    return texture;
  }
};

/// A stage's last result, what it was made from, and how many milliseconds that took.
template <typename Key, typename Value>
struct Kept {
  Key key;
  Value value;
  double cost;
};

/// Only gtao looks beyond the frame. The band does not follow the radius, so a sweep of radii rasterises
/// once.
int guardBand(const Plan& plan, int maxSize) {
  if (plan.occlusion.method != Method::Gtao) return 0;
  const glm::ivec2 size = plan.camera.lens.size;
  return std::min(size.y / 5, (std::min(maxSize, kMaxImageSide) - std::max(size.x, size.y)) / 2);
}

}  // namespace

/// Each step drops the later results before it makes its own, which keeps the peak of memory down.
class Pipeline::Stages {
 public:
  Stages(const std::filesystem::path& shaderFolder, const gl::Device& device)
      : programs_(gl::ShaderSources(shaderFolder),
                  device.software ? SIZE_MAX : gl::Programs::kReadsAtOnceOnGpu),
        maxSize_(device.maxSize) {}

  bool fairCosts = false;

  [[nodiscard]] const gl::ShaderSources& shaders() const { return programs_.sources(); }

  Rendering render(const std::shared_ptr<const Model>& model, const Plan& plan, Backend backend, Pass pass,
                   SampleType type) {
    Rendering result;
    updateGeometry(model, plan, result.times);
    result.occlusionCost = geometry_->cost;
    if (!geometry_->value.showsModel) {
      result.warnings.emplace_back(
          "nothing of the model is in view; check --eye, --target, --zoom and --cull");
    }

    const Shading shading = prepareShading(model->placement, plan, pass, type);
    OcclusionMap* shown = nullptr;
    if (shading.needsOcclusion()) {
      updateOcclusion(plan.occlusion, backend, result.times);
      shown = &raw_->value;
      result.occlusionCost += raw_->cost + (backend == Backend::Cpu ? downloadCost_ : 0) +
                              (plan.occlusion.method == Method::Rays ? raySceneCost_ : 0);
    }
    if (shown != nullptr && pass != Pass::AoRaw && plan.settings.occlusion.blur != Blur::None) {
      updateBlur(plan.settings.occlusion.blur, result.times);
      shown = &blurred_->value;
      result.occlusionCost += blurred_->cost;
    }

    const Stopwatch stopwatch;
    if (backend == Backend::Cpu && canShadeOnCpu(shading) && !shaders().hasFolder()) {
      result.image = shadeOnCpu(hostGBuffer(), shown != nullptr ? &shown->host : nullptr, shading);
    } else {
      const gl::Texture none;
      result.image =
          shadeOnGl(programs_, geometry_->value, shown != nullptr ? shown->onDevice() : none, shading);
    }
    result.times.lighting = stopwatch.milliseconds();
    return result;
  }

 private:
  /// Runs `work` to its end, and gives the milliseconds that it costs.
  double measure(const char* activity, const std::function<void()>& work) {
    const std::size_t builds = programs_.builds();
    const Stopwatch stopwatch;
    work();
    gl::finish(activity);
    return fairCosts && programs_.builds() != builds ? measure(activity, work) : stopwatch.milliseconds();
  }

  void updateGeometry(const std::shared_ptr<const Model>& model, const Plan& plan, StageTimes& times) {
    const GeometryParams params{plan.camera, plan.settings.surface, guardBand(plan, maxSize_),
                                plan.occlusion.method == Method::Gtao ? kDepthLayers : 0};
    if (model == model_ && geometry_ && geometry_->key == params) return;
    const Stopwatch whole;
    blurred_.reset();
    raw_.reset();
    host_.reset();
    geometry_.reset();
    if (model != model_ || !onDevice_) {
      rayScene_.reset();
      onDevice_.reset();
      model_ = model;
      onDevice_.emplace(*model, maxSize_);
    }
    GBuffer gbuffer;
    const double cost =
        measure("drawing the model", [&] { gbuffer = rasterise(programs_, *model, *onDevice_, params); });
    geometry_ = {params, std::move(gbuffer), cost};
    times.geometry = whole.milliseconds();
  }

  void updateOcclusion(const OcclusionParams& params, Backend backend, StageTimes& times) {
    const std::pair key(params, backend);
    if (raw_ && raw_->key == key) return;
    blurred_.reset();
    raw_.reset();
    const Stopwatch stopwatch;
    if (backend == Backend::Cpu) hostGBuffer();
    if (params.method == Method::Rays) rayScene();
    OcclusionMap map;
    const double cost = measure("computing occlusion", [&] {
      if (params.method == Method::Rays) {
        map.host = traceOcclusion(model_->mesh, rayScene(), hostGBuffer(),
                                  glm::inverse(geometry_->key.camera.view), params);
      } else if (params.method == Method::Gtao) {
        map.texture = gtaoOnGl(programs_, geometry_->value, params);
      } else if (backend == Backend::Cpu) {
        map.host = ssaoOnCpu(hostGBuffer(), params);
      } else {
        map.texture = ssaoOnGl(programs_, geometry_->value, params);
      }
    });
    times.occlusion = stopwatch.milliseconds();
    raw_ = {key, std::move(map), cost};
  }

  void updateBlur(Blur blur, StageTimes& times) {
    if (blurred_ && blurred_->key == blur) return;
    blurred_.reset();
    const Stopwatch stopwatch;
    const OcclusionParams& params = raw_->key.first;
    const Backend backend = raw_->key.second;
    OcclusionMap map;
    const double cost = measure("blurring", [&] {
      if (params.method == Method::Rays && blur == Blur::Bilateral) {
        map.host = denoiseOnCpu(hostGBuffer(), raw_->value.host, params.samples);
      } else if (backend == Backend::Cpu) {
        map.host = blurOnCpu(hostGBuffer(), raw_->value.host, blur, params.noiseSize);
      } else {
        map.texture = blurOnGl(programs_, geometry_->value, raw_->value.onDevice(), blur, params.noiseSize);
      }
    });
    times.blur = stopwatch.milliseconds();
    blurred_ = {blur, std::move(map), cost};
  }

  const HostGBuffer& hostGBuffer() {
    if (!host_) downloadCost_ = measure("reading pixels", [&] { host_ = download(geometry_->value); });
    return *host_;
  }

  const RayScene& rayScene() {
    const auto& ground = geometry_->key.camera.ground;
    if (!rayScene_ || raySceneGround_ != ground) {
      const Stopwatch stopwatch;
      rayScene_.emplace(*model_, ground ? std::optional(ground->corners) : std::nullopt);
      raySceneCost_ = stopwatch.milliseconds();
      raySceneGround_ = ground;
    }
    return *rayScene_;
  }

  gl::Programs programs_;
  int maxSize_;
  std::shared_ptr<const Model> model_;
  std::optional<DeviceModel> onDevice_;
  std::optional<RayScene> rayScene_;
  std::optional<Ground> raySceneGround_;
  std::optional<Kept<GeometryParams, GBuffer>> geometry_;
  std::optional<HostGBuffer> host_;
  double downloadCost_ = 0;
  double raySceneCost_ = 0;
  std::optional<Kept<std::pair<OcclusionParams, Backend>, OcclusionMap>> raw_;
  std::optional<Kept<Blur, OcclusionMap>> blurred_;
};

Pipeline::Pipeline(const PipelineOptions& options) : options_(options) {
  start();
}

Pipeline::~Pipeline() {
  stop();
}

void Pipeline::start() {
  auto context = std::make_unique<gl::Context>(options_.device);
  auto stages = std::make_unique<Stages>(options_.shaderFolder, context->device());
  stop();
  context_ = std::move(context);
  stages_ = std::move(stages);
}

void Pipeline::stop() {
  if (!context_) return;
  std::optional<gl::Context::Scope> scope;
  std::optional<gl::Abandon> abandon;
  try {
    if (!context_->isLost()) scope.emplace(*context_);
  } catch (const DeviceError&) {
    scope.reset();
  }
  if (!scope) abandon.emplace();
  stages_.reset();
}

Backend Pipeline::backendFor(const Settings& settings) const {
  const int side =
      std::max(settings.output.size.width, settings.output.size.height) * settings.output.supersample;
  if (side > device().maxSize) {
    throw UsageError(
        fmt::format("--size times --supersample is {} samples a side, beyond this device's limit of "
                    "{}; lower one of them",
                    side, device().maxSize));
  }
  if (settings.occlusion.method == Method::Rays) {
    RayScene::checkAvailable();
    return Backend::Cpu;
  }
  if (stages_->shaders().hasFolder()) return Backend::Gl;
  if (settings.run.backend != Backend::Auto) return settings.run.backend;
  if (settings.occlusion.method == Method::Gtao) return Backend::Gl;
  return device().software ? Backend::Cpu : Backend::Gl;
}

std::string Pipeline::recipeFor(const Model& model, const Plan& plan, Pass pass) const {
  Settings settings = plan.settings;
  settings.output.passes = {pass};
  const Assignment backend = {"backend", backendFor(settings) == Backend::Cpu ? "cpu" : "gl"};
  return formatRecipe({recordedAssignments(settings), plan.resolved + Assignments{backend},
                       model.geometryHash, model.materialsHash, stages_->shaders().changesHash(),
                       fmt::format("{}, OpenGL {}", device().renderer, device().version)});
}

Rendering Pipeline::render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass,
                           SampleType type) {
  if (context_->isLost()) start();
  const gl::Context::Scope scope(*context_);
  stages_->fairCosts = fairCosts_;
  Rendering result = stages_->render(model, plan, backendFor(plan.settings), pass, type);
  result.image.recipe = recipeFor(*model, plan, pass);
  return result;
}

}  // namespace ssao
