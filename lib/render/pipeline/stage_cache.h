// The cache of intermediate results, which lets passes, views and the cells of a sweep share their stages.
#pragma once

#include <variant>

#include "render/gl/passes/passes.h"
#include "render/occlusion/rays/directional.h"
#include "render/occlusion/ssao/ssao.h"
#include "render/path/world.h"
#include "render/pipeline/cache_entry.h"
#include "render/pipeline/pass_plan.h"
#include "scene/materials/sampling.h"

namespace ssao {

/// The occlusion of every sample, in main memory or in a texture, depending on the back end that computed it.
/// Values in main memory are uploaded when a shader first needs them.
struct OcclusionMap {
  Image2D<float> host = {};
  gl::Texture texture = {};
};

/// The last result of each stage. Every entry depends, directly or not, on `model`.
struct StageCache {
  StageCache() = default;
  StageCache(const StageCache&) = delete;
  StageCache& operator=(const StageCache&) = delete;
  ~StageCache() { model.drop(); }

  CacheEntry<const Model*, std::shared_ptr<const Model>> model;
  /// The model, or a copy of it with the changes in the key.
  CacheEntry<ModelChanges, std::shared_ptr<const Model>> drawnModel;
  /// The model with its ground, which is what the stages draw and trace.
  CacheEntry<std::optional<Ground>, std::shared_ptr<const Model>> scene;
  /// The model's buffers and textures in OpenGL.
  CacheEntry<std::monostate, gl::DeviceModel> deviceModel;
  /// The textures of the last model in OpenGL, which outlive it in case the next one has the same.
  std::shared_ptr<const gl::DeviceTextures> deviceTextures;
  /// The BVH of the model and the ground.
  CacheEntry<std::monostate, std::unique_ptr<RayScene>> rayScene;
  CacheEntry<std::monostate, Mipmaps> mipmaps;
  CacheEntry<Cull, Occluders> occluders;
  CacheEntry<SurfaceSettings, std::unique_ptr<path::ModelData>> pathModelData;
  CacheEntry<std::shared_ptr<const Environment>, path::EnvironmentLight> environmentLight;
  CacheEntry<GeometryParams, gl::GBuffer> glGBuffer;  ///< The G-buffer in OpenGL textures.
  /// The G-buffer in main memory. The key is empty if it was read back from `glGBuffer`.
  CacheEntry<std::optional<GeometryParams>, GBuffer> gbuffer;
  CacheEntry<GeometryParams, FrameDepths> frameDepths;  ///< Only a frame in strips needs these.
  /// Its image is empty once `filteredOcclusion` has been made from it in place.
  CacheEntry<std::pair<OcclusionParams, Backend>, OcclusionMap> rawOcclusion;
  CacheEntry<Blur, OcclusionMap> filteredOcclusion;
  /// The environment map's shadows, or bent normals. The int in the key is the spacing of the samples that
  /// trace rays.
  CacheEntry<std::pair<EnvironmentShadowParams, int>, DirectionalOcclusion> directional;
  /// The filtered form of `directional`. The int in the key is the size of the noise tile.
  CacheEntry<std::pair<Blur, int>, DirectionalOcclusion> filteredDirectional;
  /// For each sample, a bit mask of the lights that are occluded. The key is the positions of the lights.
  CacheEntry<std::vector<glm::vec3>, Image2D<std::uint64_t>> occludedLights;
};

}  // namespace ssao
