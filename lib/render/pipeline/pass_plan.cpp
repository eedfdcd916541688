#include "render/pipeline/pass_plan.h"

#include <numeric>

#include "render/gl/shader_sources.h"
#include "render/occlusion/ssao/depth_bounds.h"
#include "render/pipeline/methods.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

using Quantity = PassInfo::Quantity;

// A sample takes 12 to 16 bytes with SSAO, and about 40 with studio lighting.
constexpr std::int64_t kLargeFrameSamples = 4'000'000;
constexpr std::int64_t kMaxCachedSamples = 10'000'000;
constexpr std::int64_t kSamplesPerSmallStrip = 750'000;

std::int64_t sampleCountOf(const Plan& plan) {
  return std::int64_t{plan.camera.lens.size.x} * plan.camera.lens.size.y;
}

Pipeline choosePipeline(const Route& route, Pass pass) {
  const Quantity quantity = passInfo(pass).quantity;
  const bool showsLight = quantity == Quantity::Irradiance || quantity == Quantity::Light;
  if (quantity == Quantity::Id || quantity == Quantity::Uv) return Pipeline::Ids;
  if (quantity == Quantity::Edges) return Pipeline::Edges;
  if (quantity == Quantity::Material) return Pipeline::Materials;
  if (quantity == Quantity::BentNormal) return Pipeline::BentNormals;
  if (showsLight && route.tracesPaths && pass != Pass::Unoccluded) return Pipeline::Paths;
  if (quantity == Quantity::Irradiance || (showsLight && route.isPbr)) return Pipeline::Pbr;
  return showsLight || quantity == Quantity::Visibility ? Pipeline::Ssao : Pipeline::Channel;
}

StageBackends chooseBackends(const PassPlan& planned, PassRequest request) {
  const Route& route = planned.route;
  const PassInfo& pass = passInfo(request.pass);
  const bool lightsInGlsl =
      planned.pipeline == Pipeline::Ssao && !(route.shadesBytesOnCpu && request.type == SampleType::Byte);
  const bool showsChannelInGlsl = planned.pipeline == Pipeline::Channel && !pass.isShadedOnCpu;
  StageBackends backends;
  backends.geometry = route.onEgl ? Backend::Gl : Backend::Cpu;
  if (pass.occlusion != PassInfo::Occlusion::Unused) backends.occlusion = route.backend;
  if (planned.blur != Blur::None) backends.blur = route.backend;
  backends.lighting = route.onEgl && (lightsInGlsl || showsChannelInGlsl) ? Backend::Gl : Backend::Cpu;
  return backends;
}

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

/// An occlusion ray costs little compared with a path, so the path method traces at least as many as the rays
/// method does by default.
OcclusionParams chooseOcclusionParams(OcclusionParams params) {
  if (params.method == Method::Path)
    params.samples = std::max(params.samples, methodInfo(Method::Rays).autoSamples.standard);
  return params;
}

std::optional<LineParams> chooseLines(const Settings& settings, const PassInfo& pass) {
  const auto& [style, width, colour, section] = settings.drawing;
  if (pass.quantity != Quantity::Edges && (pass.quantity != Quantity::Light || style == EdgeStyle::None))
    return std::nullopt;
  return LineParams{.style = style == EdgeStyle::None ? EdgeStyle::Feature : style,
                    .width = static_cast<float>(width),
                    .colour = {colour[0], colour[1], colour[2]},
                    .cull = settings.surface.cull};
}

bool canBlurInPlace(const Plan& plan, const Route& route, Caching caching) {
  const auto showsRaw = [](Pass pass) { return passInfo(pass).occlusion == PassInfo::Occlusion::Raw; };
  return route.backend == Backend::Cpu && !methodInfo(plan.occlusion.method).tracesRays &&
         caching != Caching::All && sampleCountOf(plan) >= kLargeFrameSamples &&
         std::ranges::none_of(plan.settings.output.passes, showsRaw);
}

std::vector<Strip> chooseStrips(const Model& model, const Plan& plan, const PassPlan& planned,
                                Caching caching) {
  if (planned.route.onEgl || planned.route.tracesPaths || caching == Caching::All) return {};
  const std::int64_t samples = sampleCountOf(plan);
  const int supersample = plan.settings.output.supersample;
  const bool usesSsao = !methodInfo(plan.occlusion.method).tracesRays;
  const bool tracesNoRays = usesSsao && !planned.route.isPbr && planned.pipeline != Pipeline::Pbr &&
                            planned.pipeline != Pipeline::BentNormals;
  const int noiseSize = plan.occlusion.noiseSize;
  // The environment map's shadows are filtered twice, and then upsampled from pixels to samples.
  StripLayout layout = {
      .size = plan.camera.lens.size,
      .supersample = supersample,
      .samplesPerStrip = kLargeFrameSamples,
      .margin = tracesNoRays ? (noiseSize + supersample - 1) / supersample : 2 * std::max(noiseSize, 4) + 1,
      .alignment = usesSsao ? std::lcm(supersample, DepthBounds::kCellSide) : supersample};
  // A line may reach into a strip from outside, and its end at the strip's border must not show.
  if (planned.lines) layout.margin = std::max(layout.margin, static_cast<int>(planned.lines->width / 2) + 5);
  // Every strip projects all the triangles again, which is cheap only if there are far more samples than
  // triangles.
  constexpr std::int64_t kMinSamplesPerTriangle = 4;
  const std::int64_t smallStrip = std::max(
      kSamplesPerSmallStrip, kMinSamplesPerTriangle * static_cast<std::int64_t>(model.triangleCount));
  if (caching == Caching::None && tracesNoRays && samples >= kLargeFrameSamples && smallStrip < samples / 3) {
    layout.samplesPerStrip = std::min(smallStrip, layout.samplesPerStrip);
    return splitIntoStrips(layout);
  }
  // For a model in one colour, the G-buffer is too small to be worth drawing again for every pass.
  const bool isGBufferMinimal =
      !planned.geometry.storesHits && !plan.camera.ground && findUniformColour(model, plan.settings.surface);
  return samples > kMaxCachedSamples && !isGBufferMinimal ? splitIntoStrips(layout) : std::vector<Strip>();
}

}  // namespace

PassPlan planPass(const Model& model, const Plan& plan, PassRequest request, Caching caching) {
  const PassInfo& pass = passInfo(request.pass);
  const Route route = plan.route.forPass(request.pass);
  PassPlan planned = {
      .pipeline = choosePipeline(route, request.pass),
      .route = route,
      .backends = {},
      .modelChanges = {.section = plan.settings.drawing.section,
                       .expandsPoints = route.onEgl && model.hasPoints(),
                       .flattens =
                           route.onEgl && plan.shaders && plan.shaders->changesGeometry() && !model.isFlat()},
      .geometry = chooseGeometryParams(model, plan, route, pass),
      .occlusion = chooseOcclusionParams(plan.occlusion),
      .blur = pass.occlusion == PassInfo::Occlusion::Filtered ? plan.settings.occlusion.blur : Blur::None,
      .blursInPlace = canBlurInPlace(plan, route, caching),
      .shading =
          prepareShading(model.placement, plan.camera, plan.settings, plan.power, request.pass, request.type),
      .lines = chooseLines(plan.settings, pass)};
  planned.backends = chooseBackends(planned, request);
  planned.strips = chooseStrips(model, plan, planned, caching);
  return planned;
}

}  // namespace ssao
