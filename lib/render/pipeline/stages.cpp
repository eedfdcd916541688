#include "render/pipeline/stages.h"

#include "render/occlusion/filters/filters.h"
#include "render/raster/rasterise.h"

namespace ssao {
namespace {

/// Returns the parameters of the occlusion stage. An occlusion ray costs little compared with a path, so the
/// path method traces at least as many as the rays method does by default.
OcclusionParams effectiveOcclusionParams(const Plan& plan) {
  OcclusionParams params = plan.occlusion;
  if (params.method == Method::Path)
    params.samples = std::max(params.samples, methodInfo(Method::Rays).autoSamples.standard);
  return params;
}

}  // namespace

Progress Stages::beginStageProgress(double StageTimes::*stage) const {
  if (!context.progress) return {};
  // Each stage gets a range of the progress bar that roughly matches its part of a picture's time.
  const glm::dvec2 span = stage == &StageTimes::geometry    ? glm::dvec2(0, 0.1)
                          : stage == &StageTimes::occlusion ? glm::dvec2(0.1, 0.7)
                          : stage == &StageTimes::blur      ? glm::dvec2(0.7, 0.8)
                                                            : glm::dvec2(0.8, 1);
  context.progress(span.x);
  return [this, span](double fraction) { context.progress(glm::mix(span.x, span.y, fraction)); };
}

decltype(StageCache::glGBuffer)& Stages::glGBuffer() {
  auto& onDevice = update(cache.deviceModel, {}, {&cache.model}, &StageTimes::geometry, "uploading the model",
                          [&] { return gl::DeviceModel(model, context.maxTextureSize); });
  return update(cache.glGBuffer, geometry, {&onDevice}, &StageTimes::geometry, "drawing the model",
                [&] { return gl::rasterise(*context.programs, model, *onDevice, geometry); });
}

decltype(StageCache::gbuffer)& Stages::gbuffer() {
  if (route.onEgl) {
    auto& drawn = glGBuffer();
    return update(cache.gbuffer, {}, {&drawn}, &StageTimes::occlusion, "reading pixels",
                  [&] { return gl::download(*drawn); });
  }
  auto& textures = mipmaps();
  return update(cache.gbuffer, {geometry}, {&textures}, &StageTimes::geometry, "",
                [&] { return raster::rasterise(model, *textures, geometry); });
}

decltype(StageCache::mipmaps)& Stages::mipmaps() {
  return update(cache.mipmaps, {}, {&cache.model}, &StageTimes::geometry, "", [&] { return Mipmaps(model); });
}

decltype(StageCache::rayScene)& Stages::rayScene() {
  return update(cache.rayScene, plan.camera.ground, {&cache.model}, &StageTimes::occlusion,
                "building the BVH", [&] { return std::make_unique<RayScene>(model, plan.camera.ground); });
}

decltype(StageCache::occluders)& Stages::occluders() {
  auto& scene = rayScene();
  const Cull cull = plan.settings.surface.cull;
  return update(cache.occluders, cull, {&scene}, &StageTimes::occlusion,
                "computing shadow-terminator offsets", [&] {
                  const ProgressScope silenceProgress({});
                  return Occluders(**scene, cull);
                });
}

decltype(StageCache::rawOcclusion)& Stages::rawOcclusion() {
  const OcclusionParams params = effectiveOcclusionParams(plan);
  const MethodInfo& method = methodInfo(params.method);
  const bool onCpu = route.backend == Backend::Cpu;
  const Occluders* traced = method.tracesRays ? &*occluders() : nullptr;
  std::vector<CacheEntryBase*> inputs = {onCpu ? static_cast<CacheEntryBase*>(&gbuffer()) : &glGBuffer()};
  if (traced != nullptr) inputs.push_back(&cache.occluders);
  return update(
      cache.rawOcclusion, {params, route.backend}, inputs, &StageTimes::occlusion, "computing occlusion",
      [&] {
        if (onCpu)
          return OcclusionMap{
              .host = method.onCpu(
                  {.gbuffer = *cache.gbuffer, .camera = plan.camera, .params = params, .occluders = traced})};
        return OcclusionMap{.texture = method.onGl(*context.programs, *cache.glGBuffer, params)};
      });
}

decltype(StageCache::filteredOcclusion)& Stages::filteredOcclusion() {
  auto& source = rawOcclusion();
  const Blur blur = plan.settings.occlusion.blur;
  const OcclusionParams params = effectiveOcclusionParams(plan);
  return update(cache.filteredOcclusion, blur, {&source}, &StageTimes::blur, "blurring", [&] {
    if (route.backend == Backend::Cpu)
      return OcclusionMap{
          .host = filter(methodInfo(params.method), *cache.gbuffer, source->host, params.samples)};
    return OcclusionMap{.texture =
                            gl::blur(*context.programs, *cache.glGBuffer, source->texture, blur, params)};
  });
}

/// Returns whether the occlusion of the whole frame is computed once and blurred in place. That is necessary
/// for strips, because SSAO samples can land anywhere in the frame. It also saves memory for a large frame,
/// unless the raw values may be needed again.
bool Stages::filtersInPlace() const {
  constexpr std::int64_t kMinSamples = 4'000'000;
  if (route.backend != Backend::Cpu || methodInfo(plan.occlusion.method).tracesRays) return false;
  const glm::ivec2 size = plan.camera.lens.size;
  const auto showsRaw = [](Pass pass) { return passInfo(pass).occlusion == PassInfo::Occlusion::Raw; };
  return geometry.strip || (std::int64_t{size.x} * size.y >= kMinSamples && !context.cachesAllStages &&
                            std::ranges::none_of(plan.settings.output.passes, showsRaw));
}

decltype(StageCache::inPlaceOcclusion)& Stages::inPlaceOcclusion(Blur blur) {
  const GeometryParams wholeFrame = {.camera = geometry.camera,
                                     .surface = geometry.surface,
                                     .includesGlass = geometry.includesGlass,
                                     .skipsAlbedo = true};
  const std::tuple key(wholeFrame, route.onEgl, plan.occlusion, blur);
  if (cache.inPlaceOcclusion.holds(key)) return cache.inPlaceOcclusion;
  cache.inPlaceOcclusion.drop();
  const Stopwatch stopwatch;
  GBuffer wholeGBuffer;
  if (geometry.strip) {
    cache.gbuffer.drop();
    const Mipmaps& textures = *mipmaps();
    wholeGBuffer =
        timed(&StageTimes::geometry, [&] { return raster::rasterise(model, textures, wholeFrame); });
  }
  const GBuffer& guide = geometry.strip ? wholeGBuffer : *gbuffer();
  Image2D<float> values = timed(&StageTimes::occlusion, [&] {
    return methodInfo(plan.occlusion.method)
        .onCpu({.gbuffer = guide, .camera = plan.camera, .params = plan.occlusion, .occluders = nullptr});
  });
  timed(&StageTimes::blur, [&] {
    if (blur != Blur::None) blurInPlace(guide, values, blur, plan.occlusion.noiseSize);
    return true;
  });
  cache.inPlaceOcclusion.store(key, {.host = std::move(values)}, {&cache.model}, stopwatch.milliseconds());
  return cache.inPlaceOcclusion;
}

Image2D<float> Stages::filter(const MethodInfo& method, const GBuffer& guide, const Image2D<float>& raw,
                              int samples) const {
  const Blur blur = plan.settings.occlusion.blur;
  if (method.denoise != nullptr && blur == Blur::Bilateral) return method.denoise(guide, raw, samples);
  return blurOnCpu(guide, raw, blur, plan.occlusion.noiseSize);
}

OcclusionMap* Stages::occlusionFor(const PassInfo& pass) {
  if (pass.occlusion == PassInfo::Occlusion::Unused) return nullptr;
  const bool isRaw = pass.occlusion == PassInfo::Occlusion::Raw || plan.settings.occlusion.blur == Blur::None;
  if (filtersInPlace()) {
    auto& entry = inPlaceOcclusion(isRaw ? Blur::None : plan.settings.occlusion.blur);
    result.occlusionCost += entry.cost();
    return &*entry;
  }
  cache.inPlaceOcclusion.drop();
  result.occlusionCost = isRaw ? rawOcclusion().cost() : filteredOcclusion().cost();
  return isRaw ? &*rawOcclusion() : &*filteredOcclusion();
}

}  // namespace ssao
