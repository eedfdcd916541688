#include "render/pipeline/pictures/pictures.h"

#include "render/pipeline/hints.h"
#include "render/pipeline/strips.h"
#include "render/raster/rasterise.h"
#include "scene/materials/paint.h"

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

using Picture = Image (*)(Stages&, const Shading&);

/// Both fill in the image and the times of `stages`, and give whether the model is in view.
bool drawWhole(Stages& stages, Picture picture, const Shading& shading) {
  const bool onEgl = stages.route.onEgl;
  const bool showsModel = onEgl ? stages.rasterised()->showsModel : stages.gbuffer()->showsModel;
  stages.result.occlusionCost = onEgl ? stages.cache.rasterised.cost() : stages.cache.gbuffer.cost();
  stages.result.image = picture(stages, shading);
  return showsModel;
}

bool drawInStrips(Stages& stages, Picture picture, Shading shading, const std::vector<Strip>& strips) {
  Workshop workshop = stages.workshop;
  bool showsModel = false;
  for (std::size_t i = 0; i < strips.size(); ++i) {
    workshop.progress = stepOf(stages.workshop.progress, i, strips.size());
    GeometryParams geometry = stages.geometry;
    geometry.strip = strips[i].samples;
    shading.rows = strips[i].pixels;
    Stages own = {stages.cache, stages.model, stages.plan, stages.route, geometry, workshop};
    appendStrip(picture(own, shading), shading.size.y, stages.result.image);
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
  lens = lens.coarser(side);
  geometry.keepsPoints = false;
  return raster::rasterise(stages.model, *stages.mipmaps(), geometry);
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
  result.backends = route.backendsFor(pass, type, plan.settings.occlusion.blur);
  const Picture picture = kPictures.at(static_cast<std::size_t>(route.shaderFor(pass, type)));
  const Shading shading =
      prepareShading(model->placement, plan.camera, plan.settings, plan.power, pass, type);
  const auto strips =
      workshop.keepsStages ? std::vector<Strip>() : stripsOf(*model, plan, route, stages.geometry);
  if (strips.empty() ? drawWhole(stages, picture, shading) : drawInStrips(stages, picture, shading, strips)) {
    GBuffer coarse;
    result.hints = hintsFor(result.image, pass, *model, plan, [&]() -> const GBuffer& {
      return strips.empty() ? *stages.gbuffer() : coarse = coarseGBuffer(stages);
    });
  } else {
    result.warnings = {"nothing of the model is in view; check --eye, --target, --zoom and --cull"};
  }
  return std::move(result);
}

}  // namespace ssao
