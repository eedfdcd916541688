// The stages that all pipelines share: the G-buffer, the BVH, the occlusion and its filter. Each is computed
// on demand and cached.
#pragma once

#include "core/base/parallel.h"
#include "core/base/stopwatch.h"
#include "render/pipeline/methods.h"
#include "render/pipeline/pass_plan.h"
#include "render/pipeline/rendering.h"
#include "render/pipeline/stage_cache.h"

namespace ssao {

/// The resources and options that the Engine gives to the stages of one picture.
struct RenderContext {
  /// The shader programs, if the route uses OpenGL. Their context must be current.
  gl::ProgramCache* programs = nullptr;
  int maxTextureSize = 0;                          ///< The longest side of a texture on the OpenGL device.
  std::shared_ptr<const Environment> environment;  ///< The environment map, or null if there is none.
  bool excludesCompileTime = false;                ///< See Engine::excludeCompileTimeFromCosts().
  Progress progress;
};

/// The stages of one picture, or of one strip of it. Each stage computes its result unless the cache has it,
/// and returns the cache entry.
struct Stages {
  StageCache& cache;
  const Model& model;
  const Plan& plan;
  const PassPlan& pass;
  const GeometryParams geometry;  ///< That of `pass`, narrowed to the strip if there is one.
  const RenderContext& context;
  Rendering result = {};  ///< The stages add their times and the occlusion cost to this.

  // The four stages of renderSsao(). Each runs on the back end that `pass` names.

  CacheEntryBase& drawGBuffer();
  /// Returns null if the pass reads no occlusion.
  OcclusionMap* computeOcclusion();
  /// Returns `raw` itself if the pass has no blur.
  OcclusionMap* blurOcclusion(OcclusionMap* raw);
  Image light(OcclusionMap* occlusion, const Shading& shading);

  // The inputs of the stages, which are made when first needed.

  decltype(StageCache::mipmaps)& mipmaps();
  /// Draws the G-buffer with OpenGL.
  decltype(StageCache::glGBuffer)& glGBuffer();
  /// Provides the G-buffer in main memory, by reading it back from OpenGL or by rasterising on the CPU.
  decltype(StageCache::gbuffer)& gbuffer();
  decltype(StageCache::rayScene)& rayScene();
  decltype(StageCache::occluders)& occluders();

  /// Filters raw occlusion on the CPU with the plan's blur, or with the method's own denoiser in place of the
  /// bilateral blur. `samples` is the number of samples or rays behind each raw value.
  [[nodiscard]] Image2D<float> filter(const MethodInfo& method, const GBuffer& guide,
                                      const Image2D<float>& raw, int samples) const;

  /// Runs `work` and returns its result. The time is added to `stage`, and parallel loops within it report
  /// progress. If the work draws with OpenGL, its time is the one that the device's timer queries report.
  template <typename Work>
  auto timed(double StageTimes::*stage, const Work& work) {
    const Stopwatch stopwatch;
    const ProgressScope scope(beginStageProgress(stage));
    if (pass.route.onEgl) context.programs->timer().reset();
    auto value = work();
    const auto deviceTime = pass.route.onEgl ? context.programs->timer().takeMilliseconds() : std::nullopt;
    result.times.*stage += deviceTime.value_or(stopwatch.milliseconds());
    return value;
  }

  /// Brings a cache entry up to date, by calling `make` unless the entry already holds `key`. `inputs` are
  /// the entries that `make` reads, and its time is added to `stage`. `activity` names the work in any OpenGL
  /// error message.
  template <typename Key, typename Value, typename Make>
  CacheEntry<Key, Value>& update(CacheEntry<Key, Value>& entry, const Key& key,
                                 const std::vector<CacheEntryBase*>& inputs, double StageTimes::*stage,
                                 const char* activity, const Make& make) {
    const auto builds = [&] {
      return pass.route.onEgl && context.excludesCompileTime ? context.programs->buildCount() : 0;
    };
    // If compile time is to be excluded, a run that compiled a shader is discarded and repeated.
    while (!entry.holds(key)) {
      entry.drop();
      const std::size_t buildsBefore = builds();
      const double timeBefore = result.times.*stage;
      Value value = timed(stage, [&] {
        Value made = make();
        if (pass.route.onEgl) gl::finish(activity);
        return made;
      });
      if (builds() == buildsBefore)
        entry.store(key, std::move(value), inputs, result.times.*stage - timeBefore);
    }
    return entry;
  }

 private:
  decltype(StageCache::frameDepths)& frameDepths();
  [[nodiscard]] Progress beginStageProgress(double StageTimes::*stage) const;
};

}  // namespace ssao
