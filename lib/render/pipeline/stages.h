#pragma once

#include "core/base/parallel.h"
#include "core/base/stopwatch.h"
#include "render/pipeline/methods.h"
#include "render/pipeline/plan.h"
#include "render/pipeline/rendering.h"
#include "render/pipeline/stage_cache.h"

namespace ssao {

/// What the stages of one picture run with.
struct RenderContext {
  gl::ProgramCache* programs = nullptr;  ///< If the route is on EGL. Their context is current.
  int maxTextureSize = 0;                ///< Of that device's textures.
  std::shared_ptr<const Environment> environment;
  bool excludesCompileTime = false;  ///< See Engine::excludeCompileTimeFromCosts().
  bool cachesAllStages = false;      ///< See Engine::cacheAllStages().
  Progress progress;
};

/// The stages that pictures share, for one picture. Each brings its result in the cache up to date, after
/// those it reads.
struct Stages {
  StageCache& cache;
  const Model& model;
  const Plan& plan;
  const Route route;
  const GeometryParams geometry;
  const RenderContext& context;
  Rendering result = {};  ///< They fill in its times and its cost.

  decltype(StageCache::mipmaps)& mipmaps();
  decltype(StageCache::glGBuffer)& glGBuffer();
  decltype(StageCache::gbuffer)& gbuffer();
  decltype(StageCache::rayScene)& rayScene();
  decltype(StageCache::occluders)& occluders();

  /// Raw or filtered, as the pass needs it; null if it needs none.
  OcclusionMap* occlusionFor(const PassInfo& pass);

  /// What the plan's blur comes to on the CPU, for a method's noise.
  [[nodiscard]] Image2D<float> filter(const MethodInfo& method, const GBuffer& seen,
                                      const Image2D<float>& raw, int samples) const;

  /// Counts what `work` takes toward a stage, and reports its progress.
  template <typename Work>
  auto timed(double StageTimes::*stage, const Work& work) {
    const Stopwatch stopwatch;
    const ProgressScope scope(beginStageProgress(stage));
    auto value = work();
    result.times.*stage += stopwatch.milliseconds();
    return value;
  }

  /// Runs `make` unless the result is there for this key. `activity` names the work in an OpenGL error.
  template <typename Key, typename Value, typename Make>
  CacheEntry<Key, Value>& update(CacheEntry<Key, Value>& entry, const Key& key,
                                 const std::vector<CacheEntryBase*>& inputs, double StageTimes::*stage,
                                 const char* activity, const Make& make) {
    const auto builds = [&] {
      return route.onEgl && context.excludesCompileTime ? context.programs->buildCount() : 0;
    };
    while (!entry.holds(key)) {
      entry.drop();
      const std::size_t buildsBefore = builds();
      const double timeBefore = result.times.*stage;
      Value value = timed(stage, [&] {
        Value made = make();
        if (route.onEgl) gl::finish(activity);
        return made;
      });
      if (builds() == buildsBefore)
        entry.store(key, std::move(value), inputs, result.times.*stage - timeBefore);
    }
    return entry;
  }

 private:
  decltype(StageCache::rawOcclusion)& rawOcclusion();
  decltype(StageCache::filteredOcclusion)& filteredOcclusion();
  [[nodiscard]] bool filtersInPlace() const;
  decltype(StageCache::inPlaceOcclusion)& inPlaceOcclusion(Blur blur);
  [[nodiscard]] Progress beginStageProgress(double StageTimes::*stage) const;
};

}  // namespace ssao
