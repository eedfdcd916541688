// The Engine's devices and rendering. Its other functions are in bakes.cpp, model_info.cpp and
// viewpoints.cpp.

#include "engine/engine.h"

#include <fmt/format.h>

#include "core/image/held_images.h"
#include "core/platform/file_status.h"
#include "core/settings/recipe.h"
#include "core/settings/table.h"
#include "render/gl/objects.h"
#include "render/pipeline/devices.h"
#include "render/pipeline/metering.h"
#include "render/pipeline/methods.h"
#include "render/pipeline/pictures/pictures.h"
#include "render/shading/background_image.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Reads the shaders of the settings, or returns null if they say nothing about shaders. The files are read
/// for every plan, because a host program may edit them between two calls.
std::shared_ptr<const gl::ShaderSources> readShaders(const ShaderSettings& settings) {
  if (!settings.hasOwnFolder() && settings.uniforms.empty() && settings.defines.empty()) return nullptr;
  return std::make_shared<gl::ShaderSources>(settings);
}

}  // namespace

Engine::Engine(EngineOptions options)
    : options_(std::move(options)),
      wantsCpu_(namesCpuDevice(options_.device)),
      eglChoice_(options_.device),
      cache_(std::make_unique<StageCache>()) {}

Engine::~Engine() {
  stopEgl();
}

bool Engine::startEgl() {
  if (eglFailure_ || (context_ && !context_->isLost())) return !eglFailure_;
  stopEgl();
  cache_ = std::make_unique<StageCache>();
  try {
    context_ = options_.startEgl(eglChoice_);
  } catch (const DeviceError& error) {
    eglFailure_ = error.what();
    return false;
  }
  eglDevice_ = context_->device();
  programs_ = std::make_unique<gl::ProgramCache>(
      gl::ShaderSources(), eglDevice_.software ? SIZE_MAX : gl::ProgramCache::kMaxReadsPerDrawOnGpu);
  return true;
}

bool Engine::fallBackToNextDevice(const Settings& settings, std::string_view cause) {
  if (hasExplicitDevice()) return false;
  const gl::Device failed = eglDevice_;
  std::optional<int> next;
  for (const int index : gl::automaticOrder(failed.index)) {
    try {
      options_.startEgl(std::to_string(index));
      next = index;
      break;
    } catch (const DeviceError&) {
      continue;  // A later device may still start.
    }
  }
  if (!next && (findDeviceRequirements(settings).openGl || !RayScene::version())) return false;
  stopEgl();
  cache_ = std::make_unique<StageCache>();
  hasAbandonedDevice_ = hasNotedFallback_ = true;
  // The notice quotes only the first clause of the error, without its advice or a shader's log.
  const std::string_view firstLine = cause.substr(0, cause.find_first_of(";\n"));
  const std::string problem = fmt::format("device {} ({}) failed: {}", failed.index, failed.renderer,
                                          firstLine.substr(0, firstLine.find_last_not_of(':') + 1));
  if (next) {
    eglChoice_ = std::to_string(*next);
  } else {
    eglFailure_ = "no usable OpenGL device: " + problem;
  }
  notice_ = (notice_ ? *notice_ + "; then " : "") +
            fmt::format("{}; going on with --device {}", problem, next ? eglChoice_ : kCpuDevice);
  return true;
}

void Engine::withContext(const std::function<void()>& deleting) {
  std::optional<gl::Context::Scope> scope;
  std::optional<gl::AbandonScope> abandon;
  try {
    if (context_ && !context_->isLost()) scope.emplace(*context_);
  } catch (const DeviceError&) {
    scope.reset();
  }
  if (!scope) abandon.emplace();
  deleting();
}

void Engine::stopEgl() {
  if (!context_) return;
  withContext([&] {
    cache_.reset();
    programs_.reset();
  });
  context_.reset();
}

void Engine::dropFrames() {
  withContext([&] {
    cache_->glGBuffer.drop();
    cache_->gbuffer.drop();
    cache_->frameDepths.drop();
  });
}

void Engine::dropOcclusion() {
  withContext([&] { cache_->rawOcclusion.drop(); });
}

void Engine::dropModel() {
  withContext([&] {
    cache_->model.drop();
    cache_->deviceTextures.reset();
  });
}

std::shared_ptr<const Environment> Engine::environmentFor(const Settings& settings) {
  const auto& name = settings.lighting.environment;
  if (!name) return nullptr;
  // A host program may change its working folder, or the file itself, between two calls.
  const std::string stamp =
      isBuiltInEnvironment(*name) || isHeldImageName(*name) ? "" : fileChangeStamp(*name);
  const std::string key = stamp + ":" + *name;
  if (environment_.first != key)
    environment_ = {key, std::make_shared<Environment>(loadEnvironmentMap(*name))};
  return environment_.second;
}

std::shared_ptr<const BackgroundImage> Engine::backgroundFor(const Settings& settings) {
  const std::string& name = settings.output.background.image;
  if (name.empty()) return nullptr;
  const Size size = settings.output.size;
  const std::string key = fmt::format("{}x{}:{}:{}", size.width, size.height,
                                      isHeldImageName(name) ? "" : fileChangeStamp(name), name);
  if (background_.first != key) background_ = {key, std::make_shared<BackgroundImage>(name, size)};
  return background_.second;
}

void Engine::check(const Settings& settings) const {
  checkMethod(settings);
  const DeviceRequirements requirements = findDeviceRequirements(settings);
  if (const auto openGlFlag =
          hasExplicitDevice() && !wantsCpu_ ? "--device " + options_.device : requirements.openGl;
      openGlFlag && requirements.cpuDevice) {
    throw UsageError(fmt::format("{} runs only on the cpu device, and {} needs OpenGL; leave one of them out",
                                 *requirements.cpuDevice, *openGlFlag));
  }
  if (requirements.openGl && wantsCpu_)
    throw UsageError(fmt::format("{} needs OpenGL, which --device cpu does not have; leave one of them out",
                                 *requirements.openGl));
  const bool needsEmbree = wantsCpu_ || requirements.cpuDevice ||
                           std::ranges::any_of(settings.output.passes, needsTriangleIds) ||
                           methodInfo(settings.occlusion.method).tracesRays;
  if (needsEmbree && !RayScene::version()) {
    throw UsageError(
        "the cpu device, --method rays, --score and the id passes need Embree, and this ssao-render was "
        "built without it; install libembree-dev and build again");
  }
}

DeviceKind Engine::deviceFor(const Settings& settings, std::optional<Pass> other) {
  check(settings);
  const DeviceRequirements requirements = findDeviceRequirements(settings);
  const bool allNeedTriangleIds =
      std::ranges::all_of(settings.output.passes, needsTriangleIds) && (!other || needsTriangleIds(*other));
  if (wantsCpu_ || requirements.cpuDevice || allNeedTriangleIds) return DeviceKind::Cpu;
  if (!startEgl()) {
    if (hasExplicitDevice() || requirements.openGl || !RayScene::version()) throw DeviceError(*eglFailure_);
    if (!std::exchange(hasNotedFallback_, true))
      notice_ = "using --device cpu, since there is " + *eglFailure_;
    return DeviceKind::Cpu;
  }
  const int longestSide =
      std::max(settings.output.size.width, settings.output.size.height) * settings.output.supersample;
  if (longestSide > eglDevice_.maxSize) {
    const std::string cause = fmt::format(
        "--size times --supersample is {} samples a side, beyond this device's limit of {}; "
        "lower one of them",
        longestSide, eglDevice_.maxSize);
    if (!fallBackToNextDevice(settings, cause)) throw UsageError(cause);
    return deviceFor(settings, other);
  }
  return eglDevice_.software ? DeviceKind::SoftwareGl : DeviceKind::Gpu;
}

std::string Engine::prepare(const Settings& settings) {
  check(settings);
  readShaders(settings.shaders);
  const DeviceKind device = deviceFor(settings, {});
  environmentFor(settings);
  backgroundFor(settings);
  return device == DeviceKind::Cpu ? kCpuDevice : eglDevice_.renderer;
}

Plan Engine::plan(const Model& model, const Settings& settings, std::optional<Pass> other) {
  Plan plan = makePlan(model, settings);
  plan.shaders = readShaders(settings.shaders);
  // OpenGL would need several triangles for each point, so it draws a point cloud only if a setting asks for
  // it.
  const bool drawsPointsOnCpu = model.hasPoints() && !hasExplicitDevice() &&
                                !findDeviceRequirements(settings).openGl && RayScene::version();
  if (drawsPointsOnCpu) check(settings);
  plan.route = chooseRoute(drawsPointsOnCpu ? DeviceKind::Cpu : deviceFor(settings, other), settings);
  if (settings.lighting.autoExposure) {
    // All frames of an animation take the exposure of the first.
    const auto metered = frameAt(model.shared_from_this(), 0);
    Plan trial = plan;
    if (model.playback) trial.camera = placeCamera(*metered, plan.settings);
    trial = makeMeteringPlan(trial);
    const auto renderTrial = [&](Pass pass) { return render(metered, trial, pass, SampleType::Float).image; };
    const Image lit = renderTrial(Pass::Lit);
    plan.settings.lighting.exposure = meterExposure(lit, renderTrial(Pass::Mask));
    plan.resolved.push_back({"exposure", formatNumber(plan.settings.lighting.exposure)});
  }
  return plan;
}

Route Engine::routeFor(const Plan& plan) {
  if (!hasAbandonedDevice_ || !plan.route.onEgl) return plan.route;
  return chooseRoute(deviceFor(plan.settings, Pass::Lit), plan.settings);
}

std::string Engine::recipeFor(const Model& model, const Plan& plan, Pass pass) {
  Settings settings = plan.settings;
  settings.output.passes = {pass};
  const Route route = routeFor(plan).forPass(pass);
  const auto environment = environmentFor(settings);
  const Assignment backend = {"backend", route.backend == Backend::Cpu ? "cpu" : "gl"};
  const std::string renderer =
      route.onEgl ? fmt::format("{}, OpenGL {}", eglDevice_.renderer, eglDevice_.version) : cpuRendererName();
  return formatRecipe({.settings = recipeAssignments(settings, settingsTable()),
                       .resolved = plan.resolved + Assignments{backend},
                       .scene = model.geometryHash,
                       .materials = model.materialsHash,
                       .shaders = plan.shaders ? plan.shaders->changesHash() : "",
                       .renderer = renderer,
                       .environmentMap = environment ? environment->hash() : "",
                       .backgroundImage = showsBackgroundImage(settings.output.background, pass)
                                              ? backgroundFor(settings)->hash()
                                              : ""});
}

Rendering Engine::render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass,
                         SampleType type, const Progress& progress) {
  Rendering result;
  renderPasses(
      model, plan, std::array{PassRequest{pass, type}},
      [&](std::size_t, Rendering rendering) { result = std::move(rendering); }, progress);
  return result;
}

void Engine::renderPasses(const std::shared_ptr<const Model>& model, const Plan& plan,
                          std::span<const PassRequest> requests,
                          const std::function<void(std::size_t, Rendering)>& onRendered,
                          const Progress& progress) {
  std::size_t done = 0;
  const auto progressFor = [&](std::size_t count) -> Progress {
    if (!progress) return {};
    return [&, count](double fraction) {
      progress((static_cast<double>(done) + fraction * static_cast<double>(count)) /
               static_cast<double>(requests.size()));
    };
  };
  for (Plan routed = plan; done < requests.size();) {
    routed.route = routeFor(plan);
    const auto fallsBack = [&](const std::exception& error) {
      // There is no fallback with the user's own shaders, which would fail on any device.
      return routed.route.forPass(requests[done].pass).onEgl && !plan.settings.shaders.hasOwnFolder() &&
             fallBackToNextDevice(plan.settings, error.what());
    };
    std::vector<Rendering> pictures;
    try {
      pictures = renderOnRoute(model, routed, requests.subspan(done), progressFor);
    } catch (const gl::ResetError&) {
      throw;  // The same work would reset the next GPU too.
    } catch (const DeviceError& error) {
      if (!fallsBack(error)) throw;
    } catch (const gl::ShaderError& error) {
      if (!fallsBack(error)) throw;
    }
    for (Rendering& picture : pictures) onRendered(done++, std::move(picture));
  }
}

void Engine::useShaders(const Plan& plan) {
  static const gl::ShaderSources kBuiltIn;
  const gl::ShaderSources& wanted = plan.shaders ? *plan.shaders : kBuiltIn;
  const gl::ShaderSources& current = programs_->sources();
  if (wanted.hasSamePrograms(current) && wanted.uniforms() == current.uniforms()) return;
  if (wanted.changesGeometry() || current.changesGeometry()) cache_->glGBuffer.drop();
  cache_->rawOcclusion.drop();
  programs_->setSources(wanted);
}

std::vector<Rendering> Engine::renderOnRoute(const std::shared_ptr<const Model>& model, const Plan& plan,
                                             std::span<const PassRequest> requests,
                                             const std::function<Progress(std::size_t count)>& progressFor) {
  constexpr std::size_t kMaxImagesAtOnce = 4;
  std::vector<PassPlan> passes = {planPass(*model, plan, requests[0], caching_)};
  while (!passes[0].strips.empty() && passes.size() < std::min(requests.size(), kMaxImagesAtOnce)) {
    PassPlan next = planPass(*model, plan, requests[passes.size()], caching_);
    if (next.strips != passes[0].strips) break;
    passes.push_back(std::move(next));
  }
  const bool onEgl = passes[0].route.onEgl;
  if (onEgl && !startEgl()) throw DeviceError(*eglFailure_);
  // The context is made current even for a picture on the cpu device, which may have to free OpenGL objects
  // that an earlier picture left in the cache.
  std::optional<gl::Context::Scope> scope;
  if (context_) scope.emplace(*context_);
  if (onEgl) useShaders(plan);
  const RenderContext context = {.programs = programs_.get(),
                                 .maxTextureSize = eglDevice_.maxSize,
                                 .environment = environmentFor(plan.settings),
                                 .excludesCompileTime = excludesCompileTime_,
                                 .progress = progressFor(passes.size())};
  std::vector<Rendering> pictures = renderPictures(*cache_, model, plan, passes, context);
  for (std::size_t i = 0; i < pictures.size(); ++i)
    finishPicture(*model, plan, requests[i].pass, pictures[i]);
  return pictures;
}

void Engine::finishPicture(const Model& model, const Plan& plan, Pass pass, Rendering& result) {
  if (showsBackgroundImage(plan.settings.output.background, pass))
    result.image =
        backgroundFor(plan.settings)->behind(result.image, plan.settings.lighting.encoding == Encoding::Srgb);
  if (plan.shaders) appendUnique(result.warnings, plan.shaders->warnings());
  if (plan.route.forPass(pass).onEgl) {
    const std::vector<std::string> shaderWarnings = programs_->warnings();
    appendUnique(result.warnings, shaderWarnings);
    if (!shaderWarnings.empty())
      result.hints.clear();  // They would blame the scene for the shader's picture.
    for (const std::string& hint : programs_->takeHints()) result.shaderHints.push_back(hint);
    appendUnique(result.hints, result.shaderHints);
  }
  result.image.recipe = recipeFor(model, plan, pass);
}

}  // namespace ssao
