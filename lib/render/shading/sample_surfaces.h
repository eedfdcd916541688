#pragma once

#include <vector>

#include "render/frame/camera_rays.h"
#include "render/raster/rasterise.h"
#include "render/trace/ray_scene.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {

/// All that light needs to know about a point that a sample sees, in model space.
struct ShadingPoint : MaterialSample {
  glm::vec3 position{};
  glm::vec3 toEye{};
  float opacity = 1;
  const Material* material = nullptr;
  float transmission = 0;  ///< Only glass has it.
};

/// Finds the surfaces that the samples of a G-buffer see. That must have its points.
class SampleSurfaces {
 public:
  /// All must outlive it.
  SampleSurfaces(const RayScene& scene, const TextureEvaluator& textures, const GBuffer& gbuffer,
                 const GeometryParams& geometry);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const TextureEvaluator& textures() const { return textures_; }

  [[nodiscard]] bool hasGlass() const { return !glassCover_.empty(); }
  [[nodiscard]] bool mayHaveGlass(glm::ivec2 sample) const { return glassCover_.at(sample); }

  /// The glass in front of what a sample shows, the farthest first.
  [[nodiscard]] std::vector<ShadingPoint> findGlassPoints(glm::ivec2 sample) const;

  /// The same as hits, whose distances count along the sample's line of sight.
  [[nodiscard]] std::vector<RayHit> findGlassHits(glm::ivec2 sample) const;

  [[nodiscard]] UvFootprint computeFootprint(glm::ivec2 sample, const RayHit& hit) const;

  /// For a sample that is not of the background.
  [[nodiscard]] RayHit opaqueHit(glm::ivec2 sample) const;

 private:
  [[nodiscard]] ShadingPoint makeShadingPoint(const Surface& surface, glm::ivec2 sample, float distance,
                                              const glm::vec3& normal, const glm::vec3& albedo) const;
  [[nodiscard]] float exactDistance(glm::ivec2 sample) const;
  [[nodiscard]] bool areSameSurface(const RayHit& farther, const RayHit& nearer) const;
  const RayScene& scene_;
  const Model& model_;
  const TextureEvaluator& textures_;
  const GBuffer& gbuffer_;
  Cull cull_;
  CameraRays cameraRays_;
  raster::GlassMask glassCover_;
  bool hasGround_;
};

}  // namespace ssao
