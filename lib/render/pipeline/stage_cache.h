#pragma once

#include <variant>

#include "render/gl/passes/passes.h"
#include "render/occlusion/rays/directional.h"
#include "render/path/world.h"
#include "render/pipeline/cache_entry.h"
#include "scene/materials/sampling.h"

namespace ssao {

/// Occlusion values where their back end left them; the CPU's are uploaded when first needed.
struct OcclusionMap {
  Image2D<float> host;
  gl::Texture texture;
};

/// The last result of each stage.
struct StageCache {
  StageCache() = default;
  StageCache(const StageCache&) = delete;
  StageCache& operator=(const StageCache&) = delete;
  ~StageCache() { model.drop(); }

  CacheEntry<const Model*, std::shared_ptr<const Model>> model;
  CacheEntry<std::monostate, gl::DeviceModel> deviceModel;
  CacheEntry<std::optional<Ground>, std::unique_ptr<RayScene>> rayScene;
  CacheEntry<std::monostate, Mipmaps> mipmaps;
  CacheEntry<Cull, Occluders> occluders;
  CacheEntry<SurfaceSettings, std::unique_ptr<path::ModelData>> pathModelData;
  CacheEntry<std::shared_ptr<const Environment>, path::EnvironmentLight> environmentLight;
  CacheEntry<GeometryParams, gl::GBuffer> glGBuffer;
  CacheEntry<std::optional<GeometryParams>, GBuffer> gbuffer;  ///< Rasterised with these, or else read back.
  CacheEntry<std::pair<OcclusionParams, Backend>, OcclusionMap> rawOcclusion;
  CacheEntry<Blur, OcclusionMap> filteredOcclusion;
  /// In place of those two for a large frame. The flag is for EGL's G-buffer.
  CacheEntry<std::tuple<GeometryParams, bool, OcclusionParams, Blur>, OcclusionMap> inPlaceOcclusion;
  CacheEntry<std::pair<EnvironmentShadowParams, int>, DirectionalOcclusion> directional;
  CacheEntry<std::pair<Blur, int>, DirectionalOcclusion> filteredDirectional;
  CacheEntry<std::vector<glm::vec3>, Image2D<std::uint64_t>> occludedLights;
};

}  // namespace ssao
