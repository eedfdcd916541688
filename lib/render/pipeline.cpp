#include "render/pipeline.h"

#include <fmt/format.h>

#include "render/methods.h"
#include "render/stages.h"
#include "settings/recipe.h"
#include "ssao/error.h"

namespace ssao {

Pipeline::Pipeline(const PipelineOptions& options) : options_(options) {
  start();
}

Pipeline::~Pipeline() {
  stop();
}

void Pipeline::start() {
  auto context = std::make_unique<gl::Context>(options_.device);
  auto programs =
      std::make_unique<gl::Programs>(gl::ShaderSources(options_.shaderFolder),
                                     context->device().software ? SIZE_MAX : gl::Programs::kReadsAtOnceOnGpu);
  stop();
  context_ = std::move(context);
  programs_ = std::move(programs);
  stages_ = std::make_unique<Stages>();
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
  programs_.reset();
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
  checkMethod(settings);
  const MethodInfo& method = infoOf(settings.occlusion.method);
  if (method.tracesRays && !RayScene::version())
    throw UsageError("--method rays and --score need Embree, and this ssao-render was built without it");
  if (method.onGl == nullptr) return Backend::Cpu;
  if (method.onCpu == nullptr || programs_->sources().hasFolder()) return Backend::Gl;
  if (settings.run.backend != Backend::Auto) return settings.run.backend;
  return device().software ? Backend::Cpu : Backend::Gl;
}

std::string Pipeline::recipeFor(const Model& model, const Plan& plan, Pass pass) const {
  Settings settings = plan.settings;
  settings.output.passes = {pass};
  const Assignment backend = {"backend", backendFor(settings) == Backend::Cpu ? "cpu" : "gl"};
  return formatRecipe({recordedAssignments(settings), plan.resolved + Assignments{backend},
                       model.geometryHash, model.materialsHash, programs_->sources().changesHash(),
                       fmt::format("{}, OpenGL {}", device().renderer, device().version)});
}

Rendering Pipeline::render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass,
                           SampleType type) {
  if (context_->isLost()) start();
  const gl::Context::Scope scope(*context_);
  Rendering result = stages_->render(
      model, plan, {programs_.get(), device().maxSize, backendFor(plan.settings)}, pass, type, fairCosts_);
  result.image.recipe = recipeFor(*model, plan, pass);
  return result;
}

}  // namespace ssao
