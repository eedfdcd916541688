#include "render/pipeline/stages.h"

#include "render/occlusion/filters/filters.h"
#include "render/raster/rasterise.h"

namespace ssao {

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
  auto& onDevice =
      update(cache.deviceModel, {}, {&cache.scene}, &StageTimes::geometry, "uploading the model",
             [&] { return gl::DeviceModel(model, context.maxTextureSize, std::move(cache.deviceTextures)); });
  cache.deviceTextures = onDevice->textures;
  return update(cache.glGBuffer, geometry, {&onDevice}, &StageTimes::geometry, "drawing the model",
                [&] { return gl::rasterise(*context.programs, model, *onDevice, geometry); });
}

decltype(StageCache::gbuffer)& Stages::gbuffer() {
  if (pass.route.onEgl) {
    auto& drawn = glGBuffer();
    return update(cache.gbuffer, {}, {&drawn}, &StageTimes::occlusion, "reading pixels",
                  [&] { return gl::download(*drawn); });
  }
  auto& textures = mipmaps();
  return update(cache.gbuffer, {geometry}, {&textures}, &StageTimes::geometry, "",
                [&] { return raster::rasterise(model, *textures, geometry); });
}

decltype(StageCache::mipmaps)& Stages::mipmaps() {
  return update(cache.mipmaps, {}, {&cache.scene}, &StageTimes::geometry, "", [&] { return Mipmaps(model); });
}

decltype(StageCache::rayScene)& Stages::rayScene() {
  return update(cache.rayScene, {}, {&cache.scene}, &StageTimes::occlusion, "building the BVH",
                [&] { return std::make_unique<RayScene>(model); });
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

decltype(StageCache::frameDepths)& Stages::frameDepths() {
  const GeometryParams wholeFrame = {.camera = geometry.camera,
                                     .surface = geometry.surface,
                                     .includesGlass = geometry.includesGlass,
                                     .isDepthOnly = true};
  auto& textures = mipmaps();
  return update(cache.frameDepths, wholeFrame, {&textures}, &StageTimes::geometry, "",
                [&] { return FrameDepths(raster::rasterise(model, *textures, wholeFrame).depth); });
}

CacheEntryBase& Stages::drawGBuffer() {
  CacheEntryBase& drawn = pass.route.onEgl ? static_cast<CacheEntryBase&>(glGBuffer()) : gbuffer();
  result.occlusionCost = drawn.cost();
  return drawn;
}

OcclusionMap* Stages::computeOcclusion() {
  if (!pass.backends.occlusion) return nullptr;
  const MethodInfo& method = methodInfo(pass.occlusion.method);
  const bool onCpu = pass.backends.occlusion == Backend::Cpu;
  const Occluders* traced = method.tracesRays ? &*occluders() : nullptr;
  const FrameDepths* frame = geometry.strip && !method.tracesRays ? &*frameDepths() : nullptr;
  std::vector<CacheEntryBase*> inputs = {onCpu ? static_cast<CacheEntryBase*>(&gbuffer()) : &glGBuffer()};
  if (traced != nullptr) inputs.push_back(&cache.occluders);

  const std::pair key(pass.occlusion, *pass.backends.occlusion);
  const bool isOverwritten = onCpu && cache.rawOcclusion.holds(key) && cache.rawOcclusion->host.empty();
  if (isOverwritten && !cache.filteredOcclusion.holds(pass.blur)) cache.rawOcclusion.drop();
  auto& raw = update(cache.rawOcclusion, key, inputs, &StageTimes::occlusion, "computing occlusion", [&] {
    if (!onCpu)
      return OcclusionMap{.texture = method.onGl(*context.programs, *cache.glGBuffer, pass.occlusion)};
    return OcclusionMap{.host = method.onCpu({.gbuffer = *cache.gbuffer,
                                              .camera = plan.camera,
                                              .params = pass.occlusion,
                                              .occluders = traced,
                                              .frame = frame})};
  });
  result.occlusionCost = raw.cost();
  return &*raw;
}

OcclusionMap* Stages::blurOcclusion(OcclusionMap* raw) {
  if (raw == nullptr || !pass.backends.blur) return raw;
  const OcclusionParams& params = pass.occlusion;
  auto& blurred =
      update(cache.filteredOcclusion, pass.blur, {&cache.rawOcclusion}, &StageTimes::blur, "blurring", [&] {
        if (pass.backends.blur == Backend::Gl)
          return OcclusionMap{
              .texture = gl::blur(*context.programs, *cache.glGBuffer, raw->texture, pass.blur, params)};
        if (!pass.blursInPlace)
          return OcclusionMap{
              .host = filter(methodInfo(params.method), *cache.gbuffer, raw->host, params.samples)};
        Image2D<float> values = std::exchange(raw->host, {});
        blurInPlace(*cache.gbuffer, values, pass.blur, params.noiseSize);
        return OcclusionMap{.host = std::move(values)};
      });
  result.occlusionCost = blurred.cost();
  return &*blurred;
}

Image Stages::light(OcclusionMap* occlusion, const Shading& shading) {
  if (pass.backends.lighting == Backend::Cpu) {
    const GBuffer& surfaces = *gbuffer();
    return timed(&StageTimes::lighting, [&] {
      return shadeBlinnPhong(surfaces, occlusion != nullptr ? &occlusion->host : nullptr, shading);
    });
  }
  OcclusionMap none;
  OcclusionMap& map = occlusion != nullptr ? *occlusion : none;
  return timed(&StageTimes::lighting, [&] {
    if (!map.texture && !map.host.empty())
      map.texture = gl::Texture(map.host.size(), gl::kR32f, map.host.row(0), map.host.stride());
    return gl::shade(*context.programs, *cache.glGBuffer, map.texture, shading);
  });
}

Image2D<float> Stages::filter(const MethodInfo& method, const GBuffer& guide, const Image2D<float>& raw,
                              int samples) const {
  const Blur blur = plan.settings.occlusion.blur;
  if (method.denoise != nullptr && blur == Blur::Bilateral) return method.denoise(guide, raw, samples);
  return blurOnCpu(guide, raw, blur, plan.occlusion.noiseSize);
}

}  // namespace ssao
