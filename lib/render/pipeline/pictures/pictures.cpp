#include "render/pipeline/pictures/pictures.h"

#include "render/pipeline/hints.h"
#include "render/pipeline/strips.h"
#include "render/raster/rasterise.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

// The functions are in the order of the enumerators of Pipeline.
constexpr std::array kPipelineFunctions = {
    renderWithGlsl, renderBlinnPhong,  renderPbr,        renderGBufferChannel,
    renderIds,      renderBentNormals, renderPathTraced, renderMaterialChannel};

/// Returns what the G-buffer of a pass must hold. As far as possible this is the same for all passes of a
/// plan, so that they share one G-buffer.
GeometryParams chooseGeometryParams(const Model& model, const Plan& plan, const Route& route,
                                    const PassInfo& pass) {
  const MethodInfo& method = methodInfo(plan.occlusion.method);
  const bool anyPassNeedsIds =
      pass.needsTriangleIds() || std::ranges::any_of(plan.settings.output.passes, needsTriangleIds);
  return {.camera = plan.camera,
          .surface = plan.settings.surface,
          .hasGuardBandAndLayers = method.needsGuardBandAndLayers && !pass.isShadedOnCpu,
          .storesHits = !route.onEgl && (method.tracesRays || route.isPbr || anyPassNeedsIds),
          .includesGlass = pass.isGeometric() && hasGlass(model)};
}

using PipelineFunction = Image (*)(Stages&, const Shading&);

/// Runs a pipeline on the whole frame, and fills in `stages.result`. Returns whether any of the model is in
/// view.
bool drawWhole(Stages& stages, PipelineFunction pipeline, const Shading& shading) {
  const bool onEgl = stages.route.onEgl;
  const bool showsModel = onEgl ? stages.glGBuffer()->showsModel : stages.gbuffer()->showsModel;
  stages.result.occlusionCost = onEgl ? stages.cache.glGBuffer.cost() : stages.cache.gbuffer.cost();
  stages.result.image = pipeline(stages, shading);
  return showsModel;
}

/// Runs a pipeline on one strip after another, and fills in `stages.result`. Returns whether any of the model
/// is in view.
bool drawInStrips(Stages& stages, PipelineFunction pipeline, Shading shading,
                  const std::vector<Strip>& strips) {
  RenderContext context = stages.context;
  bool showsModel = false;
  for (std::size_t i = 0; i < strips.size(); ++i) {
    context.progress = progressOfStep(stages.context.progress, i, strips.size());
    GeometryParams geometry = stages.geometry;
    geometry.strip = strips[i].samples;
    shading.rows = strips[i].pixels;
    Stages stripStages = {.cache = stages.cache,
                          .model = stages.model,
                          .plan = stages.plan,
                          .route = stages.route,
                          .geometry = geometry,
                          .context = context};
    appendStrip(pipeline(stripStages, shading), shading.size.y, stages.result.image);
    showsModel = showsModel || stripStages.gbuffer()->showsModel;
    stages.result.times += stripStages.result.times;
  }
  stages.cache.gbuffer.drop();
  return showsModel;
}

/// Rasterises the whole frame with one sample for each pixel, which is enough for diagnosePicture().
GBuffer coarseGBuffer(Stages& stages) {
  GeometryParams geometry = stages.geometry;
  const int supersample = stages.plan.settings.output.supersample;
  Lens& lens = geometry.camera.lens;
  lens = lens.downsampled(supersample);
  geometry.storesHits = false;
  return raster::rasterise(stages.model, *stages.mipmaps(), geometry);
}

}  // namespace

Rendering renderPicture(StageCache& cache, const std::shared_ptr<const Model>& model, const Plan& plan,
                        Pass pass, SampleType type, const RenderContext& context) {
  if (!cache.model.holds(model.get())) {
    cache.model.drop();
    cache.model.store(model.get(), model, /*inputs=*/{}, /*cost=*/0);
  }
  const Route route = plan.route.forPass(pass);
  Stages stages = {.cache = cache,
                   .model = *model,
                   .plan = plan,
                   .route = route,
                   .geometry = chooseGeometryParams(*model, plan, route, passInfo(pass)),
                   .context = context};
  Rendering& result = stages.result;
  result.backends = route.backendsFor(pass, type, plan.settings.occlusion.blur);
  const PipelineFunction pipeline =
      kPipelineFunctions.at(static_cast<std::size_t>(route.pipelineFor(pass, type)));
  const Shading shading =
      prepareShading(model->placement, plan.camera, plan.settings, plan.power, pass, type);
  const auto strips =
      context.cachesAllStages ? std::vector<Strip>() : splitIntoStrips(*model, plan, route, stages.geometry);
  const bool showsModel =
      strips.empty() ? drawWhole(stages, pipeline, shading) : drawInStrips(stages, pipeline, shading, strips);
  if (showsModel) {
    GBuffer coarse;
    result.hints = diagnosePicture(result.image, pass, *model, plan, [&]() -> const GBuffer& {
      return strips.empty() ? *stages.gbuffer() : coarse = coarseGBuffer(stages);
    });
  } else {
    result.warnings = {"nothing of the model is in view; check --eye, --target, --zoom and --cull"};
  }
  return std::move(result);
}

}  // namespace ssao
