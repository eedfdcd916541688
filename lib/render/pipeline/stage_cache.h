#pragma once

#include <variant>

#include "render/gl/passes/passes.h"
#include "render/occlusion/rays/directional.h"
#include "render/path/world.h"
#include "render/pipeline/kept.h"
#include "scene/materials/sampling.h"

namespace ssao {

/// Occlusion values where their back end left them; the CPU's are uploaded when first needed.
struct OcclusionMap {
  Plane<float> host;
  gl::Texture texture;
};

/// The last result of each stage.
struct StageCache {
  StageCache() = default;
  StageCache(const StageCache&) = delete;
  StageCache& operator=(const StageCache&) = delete;
  ~StageCache() { model.drop(); }

  Kept<const Model*, std::shared_ptr<const Model>> model;
  Kept<std::monostate, gl::DeviceModel> deviceModel;
  Kept<std::optional<Ground>, std::unique_ptr<RayScene>> rayScene;
  Kept<std::monostate, Mipmaps> mipmaps;
  Kept<Cull, Occluders> occluders;
  Kept<SurfaceSettings, std::unique_ptr<path::Subject>> subject;
  Kept<std::shared_ptr<const Environment>, path::SkyLight> skyLight;
  Kept<GeometryParams, gl::GBuffer> rasterised;
  Kept<std::optional<GeometryParams>, GBuffer> gbuffer;  ///< Rasterised with these, or else read back.
  Kept<std::pair<OcclusionParams, Backend>, OcclusionMap> raw;
  Kept<Blur, OcclusionMap> filtered;
  /// In place of those two for a large frame. The flag is for EGL's G-buffer.
  Kept<std::tuple<GeometryParams, bool, OcclusionParams, Blur>, OcclusionMap> lean;
  Kept<std::pair<SkyParams, int>, Directional> directional;
  Kept<std::pair<Blur, int>, Directional> filteredDirectional;
  Kept<std::vector<glm::vec3>, Plane<std::uint64_t>> hiddenLights;
};

}  // namespace ssao
