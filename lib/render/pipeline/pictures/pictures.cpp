#include "render/pipeline/pictures/pictures.h"

#include "render/pipeline/hints.h"
#include "render/pipeline/strips.h"
#include "render/raster/rasterise.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

// In the order of Shader.
constexpr std::array kPipelineFunctions = {
    renderWithGlsl, renderBlinnPhong,  renderPbr,        renderGBufferChannel,
    renderIds,      renderBentNormals, renderPathTraced, renderMaterialChannel};

/// As far as it can be, the same for all passes of a plan, so that they share their G-buffer.
GeometryParams chooseGeometryParams(const Model& model, const Plan& plan, const Route& route,
                                    const PassInfo& pass) {
  const MethodInfo& method = methodInfo(plan.occlusion.method);
  const bool forTriangles =
      pass.needsTriangleIds() || std::ranges::any_of(plan.settings.output.passes, needsTriangleIds);
  return {plan.camera, plan.settings.surface, method.seesBeyondView && !pass.isShadedOnCpu,
          !route.onEgl && (method.tracesRays || route.isPbr || forTriangles),
          pass.isGeometric() && hasGlass(model)};
}

using PipelineFunction = Image (*)(Stages&, const Shading&);

/// Both fill in the image and the times of `stages`, and give whether the model is in view.
bool drawWhole(Stages& stages, PipelineFunction pipeline, const Shading& shading) {
  const bool onEgl = stages.route.onEgl;
  const bool showsModel = onEgl ? stages.glGBuffer()->showsModel : stages.gbuffer()->showsModel;
  stages.result.occlusionCost = onEgl ? stages.cache.glGBuffer.cost() : stages.cache.gbuffer.cost();
  stages.result.image = pipeline(stages, shading);
  return showsModel;
}

bool drawInStrips(Stages& stages, PipelineFunction pipeline, Shading shading,
                  const std::vector<Strip>& strips) {
  RenderContext context = stages.context;
  bool showsModel = false;
  for (std::size_t i = 0; i < strips.size(); ++i) {
    context.progress = progressOfStep(stages.context.progress, i, strips.size());
    GeometryParams geometry = stages.geometry;
    geometry.strip = strips[i].samples;
    shading.rows = strips[i].pixels;
    Stages own = {stages.cache, stages.model, stages.plan, stages.route, geometry, context};
    appendStrip(pipeline(own, shading), shading.size.y, stages.result.image);
    showsModel = showsModel || own.gbuffer()->showsModel;
    stages.result.times += own.result.times;
  }
  stages.cache.gbuffer.drop();
  return showsModel;
}

/// With one sample for each pixel, which is all that hints look at.
GBuffer coarseGBuffer(Stages& stages) {
  GeometryParams geometry = stages.geometry;
  const int side = stages.plan.settings.output.supersample;
  Lens& lens = geometry.camera.lens;
  lens = lens.downsampled(side);
  geometry.storesHits = false;
  return raster::rasterise(stages.model, *stages.mipmaps(), geometry);
}

}  // namespace

Rendering renderPicture(StageCache& cache, const std::shared_ptr<const Model>& model, const Plan& plan,
                        Pass pass, SampleType type, const RenderContext& context) {
  if (!cache.model.holds(model.get())) {
    cache.model.drop();
    cache.model.store(model.get(), model, {}, 0);
  }
  const Route route = plan.route.forPass(pass);
  Stages stages = {cache,  *model, plan, route, chooseGeometryParams(*model, plan, route, passInfo(pass)),
                   context};
  Rendering& result = stages.result;
  result.backends = route.backendsFor(pass, type, plan.settings.occlusion.blur);
  const PipelineFunction pipeline =
      kPipelineFunctions.at(static_cast<std::size_t>(route.pipelineFor(pass, type)));
  const Shading shading =
      prepareShading(model->placement, plan.camera, plan.settings, plan.power, pass, type);
  const auto strips =
      context.cachesAllStages ? std::vector<Strip>() : splitIntoStrips(*model, plan, route, stages.geometry);
  if (strips.empty() ? drawWhole(stages, pipeline, shading)
                     : drawInStrips(stages, pipeline, shading, strips)) {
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
