#include "render/pipeline/pictures/pictures.h"

#include "render/pipeline/hints.h"
#include "render/raster/rasterise.h"
#include "scene/drawing/section.h"
#include "scene/model/flatten.h"
#include "scene/points/point_cloud.h"

namespace ssao {
namespace {

// The functions are in the order of the enumerators of Pipeline.
constexpr std::array kPipelineFunctions = {
    renderSsao,        renderPbr,        renderGBufferChannel,  renderIds,
    renderBentNormals, renderPathTraced, renderMaterialChannel, renderEdges};

Image2D<float> drawPassLines(Stages& stages, const LineParams& lines, const Shading& shading) {
  const auto draw = [&](const GBuffer& gbuffer) {
    return stages.timed(&StageTimes::lighting,
                        [&] { return drawLines(stages.model, stages.plan.camera, gbuffer, lines, shading); });
  };
  if (!stages.geometry.hasGuardBandAndLayers) return draw(*stages.gbuffer());
  // The G-buffer of gtao is larger than the frame, so the lines get one of their own.
  return draw(raster::rasterise(stages.model, *stages.mipmaps(),
                                {.camera = stages.geometry.camera, .surface = stages.geometry.surface}));
}

/// Runs the pipeline of a pass on the whole frame or on one strip, and adds the result to `picture`. Returns
/// whether any of the model is in view.
bool runPipeline(Stages& stages, const Strip* strip, Rendering& picture) {
  Shading shading = stages.pass.shading;
  if (strip != nullptr) shading.rows = strip->pixels;
  stages.drawGBuffer();
  Image image = kPipelineFunctions.at(static_cast<std::size_t>(stages.pass.pipeline))(stages, shading);
  if (const auto& lines = stages.pass.lines; lines && shading.isLit())
    compositeLines(drawPassLines(stages, *lines, shading), lines->colour, shading, image);
  if (strip != nullptr) {
    appendStrip(std::move(image), shading.size.y, picture.image);
  } else {
    picture.image = std::move(image);
  }
  picture.times += stages.result.times;
  picture.occlusionCost += stages.result.occlusionCost;
  return stages.pass.route.onEgl ? stages.cache.glGBuffer->showsModel : stages.cache.gbuffer->showsModel;
}

/// Rasterises the whole frame with one sample for each pixel, which is enough for diagnosePicture().
GBuffer coarseGBuffer(Stages& stages) {
  GeometryParams geometry = stages.geometry;
  geometry.camera.lens = geometry.camera.lens.downsampled(stages.plan.settings.output.supersample);
  geometry.storesHits = false;
  return raster::rasterise(stages.model, *stages.mipmaps(), geometry);
}

/// Returns the model with its ground. Everything that the cache holds for another model is dropped.
const Model& updateScene(StageCache& cache, const std::shared_ptr<const Model>& model, const PassPlan& pass) {
  if (!cache.model.holds(model.get())) {
    cache.model.drop();
    cache.model.store(model.get(), model, /*inputs=*/{}, /*cost=*/0);
  }
  if (const ModelChanges& changes = pass.modelChanges; !cache.drawnModel.holds(changes)) {
    cache.drawnModel.drop();
    std::shared_ptr<Model> copy;
    if (changes.section) copy = cutModel(*model, sectionPlane(model->placement, *changes.section));
    if (changes.expandsPoints) copy = withPointsAsTriangles(copy ? *copy : *model);
    if (changes.flattens && !copy) copy = std::make_shared<Model>(*model);
    if (changes.flattens) flatten(*copy);
    cache.drawnModel.store(changes, copy ? copy : model, {&cache.model}, /*cost=*/0);
  }
  const std::optional<Ground>& ground = pass.geometry.camera.ground;
  if (!cache.scene.holds(ground)) {
    cache.scene.drop();
    cache.scene.store(ground, addGround(**cache.drawnModel, ground), {&cache.drawnModel}, /*cost=*/0);
  }
  return **cache.scene;
}

}  // namespace

Image renderEdges(Stages& stages, const Shading& shading) {
  return showLines(drawPassLines(stages, stages.pass.lines.value_or(LineParams()), shading), shading);
}

std::vector<Rendering> renderPictures(StageCache& cache, const std::shared_ptr<const Model>& model,
                                      const Plan& plan, std::span<const PassPlan> passes,
                                      const RenderContext& context) {
  const Model& scene = updateScene(cache, model, passes.front());
  const std::vector<Strip>& strips = passes.front().strips;
  const std::size_t stepCount = std::max<std::size_t>(strips.size(), 1) * passes.size();
  std::vector<Rendering> pictures(passes.size());
  std::vector<bool> showsModel(passes.size());
  RenderContext stepContext = context;
  for (std::size_t step = 0; step < stepCount; ++step) {
    const std::size_t i = step % passes.size();
    const Strip* strip = strips.empty() ? nullptr : &strips[step / passes.size()];
    GeometryParams geometry = passes[i].geometry;
    if (strip != nullptr) geometry.strip = strip->samples;
    stepContext.progress = progressOfStep(context.progress, step, stepCount);
    Stages stages = {cache, scene, plan, passes[i], geometry, stepContext};
    if (runPipeline(stages, strip, pictures[i])) showsModel[i] = true;
  }
  if (!strips.empty()) cache.gbuffer.drop();
  cache.frameDepths.drop();

  std::optional<GBuffer> coarse;
  for (std::size_t i = 0; i < passes.size(); ++i) {
    Stages stages = {cache, scene, plan, passes[i], passes[i].geometry, context};
    const auto gbuffer = [&]() -> const GBuffer& {
      if (strips.empty()) return *stages.gbuffer();
      return coarse ? *coarse : coarse.emplace(coarseGBuffer(stages));
    };
    if (showsModel[i]) {
      // Lines may make a picture dark, and a section may leave little of it, without anything being wrong.
      if (!passes[i].lines && !passes[i].modelChanges.section)
        pictures[i].hints = diagnosePicture(pictures[i].image, passes[i].shading.pass, *model, plan, gbuffer);
      if (passes[i].lines && model->hasPoints())
        pictures[i].hints = {"a point cloud has no edges, so it gets no lines"};
    } else {
      pictures[i].warnings = {"nothing of the model is in view; check --eye, --target, --zoom and --cull"};
    }
    pictures[i].times += stages.result.times;
    pictures[i].backends = passes[i].backends;
  }
  return pictures;
}

}  // namespace ssao
