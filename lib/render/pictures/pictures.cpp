#include "render/pictures/pictures.h"

#include "mesh/paint.h"
#include "render/hints.h"

namespace ssao {
namespace {

// In the order of Shader.
constexpr std::array kPictures = {glslPicture, blinnPhongPicture, pbrPicture,  channelPicture,
                                  idPicture,   bentNormalPicture, pathPicture, materialPicture};

/// As far as it can be, the same for all passes of a plan, so that they share their G-buffer.
GeometryParams geometryFor(const Model& model, const Plan& plan, const Route& route, const PassInfo& pass) {
  const MethodInfo& method = infoOf(plan.occlusion.method);
  const bool forTriangles =
      pass.needsTriangles() || std::ranges::any_of(plan.settings.output.passes, needsTriangles);
  return {plan.camera, plan.settings.surface, method.seesBeyondView && !pass.isShownOnCpu,
          !route.onEgl && (method.tracesRays || route.isPbr || forTriangles),
          pass.isGeometric() && hasGlass(model)};
}

}  // namespace

Rendering makePicture(StageCache& cache, const std::shared_ptr<const Model>& model, const Plan& plan,
                      Pass pass, SampleType type, const Workshop& workshop) {
  if (!cache.model.holds(model.get())) {
    cache.model.drop();
    cache.model.keep(model.get(), model, {}, 0);
  }
  const Route route = plan.route.forPass(pass);
  Stages stages = {cache, *model, plan, route, geometryFor(*model, plan, route, infoOf(pass)), workshop};
  Rendering& result = stages.result;
  const bool showsModel = route.onEgl ? stages.rasterised()->showsModel : stages.gbuffer()->showsModel;
  result.occlusionCost = route.onEgl ? cache.rasterised.cost() : cache.gbuffer.cost();
  result.image = kPictures.at(static_cast<std::size_t>(route.shaderFor(pass, type)))(
      stages, prepareShading(model->placement, plan.camera, plan.settings, plan.power, pass, type));
  if (showsModel) {
    result.hints =
        hintsFor(result.image, pass, *model, plan, [&]() -> const GBuffer& { return *stages.gbuffer(); });
  } else {
    result.warnings = {"nothing of the model is in view; check --eye, --target, --zoom and --cull"};
  }
  return std::move(result);
}

}  // namespace ssao
