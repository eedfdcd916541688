#include "render/pipeline.h"

#include <fmt/format.h>

#include "render/devices.h"
#include "render/methods.h"
#include "render/stages.h"
#include "settings/recipe.h"
#include "settings/table.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool holdsIds(Pass pass) {
  return infoOf(pass).holdsIds();
}

}  // namespace

Pipeline::Pipeline(PipelineOptions options)
    : options_(std::move(options)),
      shaders_(options_.shaderFolder),
      wantsCpu_(namesCpuDevice(options_.device)),
      stages_(std::make_unique<Stages>()) {}

Pipeline::~Pipeline() {
  stopEgl();
}

void Pipeline::startEgl() {
  stopEgl();
  stages_ = std::make_unique<Stages>();
  try {
    context_ = options_.startEgl(options_.device);
  } catch (const DeviceError& error) {
    whyNoEgl_ = error.what();
    return;
  }
  programs_ = std::make_unique<gl::Programs>(
      shaders_, context_->device().software ? SIZE_MAX : gl::Programs::kReadsAtOnceOnGpu);
}

void Pipeline::stopEgl() {
  if (!context_) return;
  {
    std::optional<gl::Context::Scope> scope;
    std::optional<gl::Abandon> abandon;
    try {
      if (!context_->isLost()) scope.emplace(*context_);
    } catch (const DeviceError&) {
      scope.reset();
    }
    if (!scope) abandon.emplace();
    stages_.reset();
    programs_.reset();
  }
  context_.reset();
}

std::optional<std::string> Pipeline::needForEgl(const Settings& settings) const {
  const MethodInfo& method = infoOf(settings.occlusion.method);
  if (method.onCpu == nullptr) return fmt::format("--method {}", method.name);
  if (shaders_.hasFolder()) return "--shader-dir";
  if (settings.run.backend == Backend::Gl) return "--backend gl";
  return std::nullopt;
}

std::optional<std::string> Pipeline::needForCpu(const Settings& settings) {
  auto need = needForStudio(settings);
  if (!need && settings.surface.textureFilter != TextureFilter::Trilinear) need = "--texture-filter";
  if (!need && hasUnevenLens(settings))
    need = "a lens (of --intrinsics or --cameras) that is off centre or has two focal lengths";
  if (need && settings.run.preset == Preset::Studio) need = "--preset studio";
  return need;
}

std::shared_ptr<const Environment> Pipeline::environmentFor(const Settings& settings) {
  const auto& name = settings.lighting.environment;
  if (!name) return nullptr;
  if (environment_.first != *name) environment_ = {*name, std::make_shared<Environment>(loadPanorama(*name))};
  return environment_.second;
}

void Pipeline::check(const Settings& settings) const {
  checkMethod(settings);
  const auto cpuOnly = needForCpu(settings);
  if (const auto eglOnly = isPinned() && !wantsCpu_ ? "--device " + options_.device : needForEgl(settings);
      eglOnly && cpuOnly) {
    throw UsageError(fmt::format("{} runs only on the cpu device, and {} needs OpenGL; leave one of them out",
                                 *cpuOnly, *eglOnly));
  }
  if (const auto need = needForEgl(settings); need && wantsCpu_)
    throw UsageError(
        fmt::format("{} needs OpenGL, which --device cpu does not have; leave one of them out", *need));
  const auto& passes = settings.output.passes;
  if ((wantsCpu_ || cpuOnly || std::any_of(passes.begin(), passes.end(), holdsIds) ||
       infoOf(settings.occlusion.method).tracesRays) &&
      !RayScene::version()) {
    throw UsageError(
        "the cpu device, --method rays, --score and ids need Embree, and this ssao-render was built without "
        "it; "
        "install libembree-dev and build again");
  }
}

const gl::Device* Pipeline::deviceFor(const Settings& settings, Pass pass) {
  check(settings);
  // OpenGL's G-buffer has no triangles, so ids come from the cpu device whatever draws the other passes.
  if (wantsCpu_ || needForCpu(settings) || holdsIds(pass)) return nullptr;
  if (!whyNoEgl_ && (!context_ || context_->isLost())) startEgl();
  if (whyNoEgl_) {
    if (isPinned() || needForEgl(settings) || !RayScene::version()) throw DeviceError(*whyNoEgl_);
    if (!std::exchange(fellBack_, true)) notice_ = "using --device cpu, since there is " + *whyNoEgl_;
    return nullptr;
  }
  const int side =
      std::max(settings.output.size.width, settings.output.size.height) * settings.output.supersample;
  if (side > context_->device().maxSize) {
    throw UsageError(
        fmt::format("--size times --supersample is {} samples a side, beyond this device's limit of {}; "
                    "lower one of them",
                    side, context_->device().maxSize));
  }
  return &context_->device();
}

Backend Pipeline::backendOn(const gl::Device* device, const Settings& settings) const {
  if (device == nullptr || infoOf(settings.occlusion.method).onGl == nullptr) return Backend::Cpu;
  if (needForEgl(settings)) return Backend::Gl;
  return device->software || settings.run.backend == Backend::Cpu ? Backend::Cpu : Backend::Gl;
}

std::string Pipeline::prepare(const Settings& settings) {
  const auto& passes = settings.output.passes;
  const auto drawn = std::find_if_not(passes.begin(), passes.end(), holdsIds);
  const gl::Device* device = deviceFor(settings, drawn != passes.end() ? *drawn : passes.at(0));
  environmentFor(settings);
  return device != nullptr ? device->renderer : kCpuDevice;
}

std::string Pipeline::recipeFor(const Model& model, const Plan& plan, Pass pass) {
  Settings settings = plan.settings;
  const gl::Device* device = deviceFor(settings, pass);
  settings.output.passes = {pass};
  const auto environment = environmentFor(settings);
  const Assignment backend = {"backend", backendOn(device, settings) == Backend::Cpu ? "cpu" : "gl"};
  return formatRecipe(
      {recipeAssignments(settings, settingsTable()), plan.resolved + Assignments{backend}, model.geometryHash,
       model.materialsHash, shaders_.changesHash(),
       device != nullptr ? fmt::format("{}, OpenGL {}", device->renderer, device->version) : cpuRenderer(),
       environment ? environment->hash() : ""});
}

Rendering Pipeline::render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass,
                           SampleType type) {
  std::string recipe = recipeFor(*model, plan, pass);
  const gl::Device* device = deviceFor(plan.settings, pass);
  // Even a picture on the cpu device may have to drop what an earlier one left on the EGL device.
  std::optional<gl::Context::Scope> scope;
  if (context_) scope.emplace(*context_);
  const Route route = device != nullptr
                          ? Route{programs_.get(), device->maxSize, backendOn(device, plan.settings)}
                          : Route{.environment = environmentFor(plan.settings)};
  Rendering result = stages_->render(model, plan, route, pass, type, fairCosts_);
  result.image.recipe = std::move(recipe);
  return result;
}

}  // namespace ssao
