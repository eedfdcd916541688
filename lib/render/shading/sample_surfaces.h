// Finds what each sample of a G-buffer sees: the opaque surface, and the panes of glass in front of it.

#pragma once

#include <vector>

#include "render/frame/camera_rays.h"
#include "render/raster/rasterise.h"
#include "render/trace/ray_scene.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {

/// A surface point with its evaluated material, ready for lighting. Vectors are in model space.
struct ShadingPoint : MaterialSample {
  glm::vec3 position{};
  glm::vec3 toEye{};
  float opacity = 1;
  const Material* material = nullptr;
  float transmission = 0;  ///< Non-zero only for glass.
};

/// Finds the surfaces along the camera ray of each sample. The G-buffer must store its triangle hits.
class SampleSurfaces {
 public:
  /// All arguments must outlive this object.
  SampleSurfaces(const RayScene& scene, const TextureEvaluator& textures, const GBuffer& gbuffer,
                 const GeometryParams& geometry);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const TextureEvaluator& textures() const { return textures_; }

  [[nodiscard]] bool hasGlass() const { return !glassMask_.empty(); }
  /// Returns false if the sample certainly has no glass in front of it, so that no ray is needed.
  [[nodiscard]] bool mayHaveGlass(glm::ivec2 sample) const { return glassMask_.at(sample); }

  /// Returns the panes of glass in front of the sample's opaque surface, from back to front.
  [[nodiscard]] std::vector<ShadingPoint> findGlassPoints(glm::ivec2 sample) const;

  /// Returns the hits on glass in front of the sample's opaque surface, from back to front. Distances are in
  /// multiples of the sample's CameraRays::direction().
  [[nodiscard]] std::vector<RayHit> findGlassHits(glm::ivec2 sample) const;

  /// Returns the barycentrics of a hit with their screen-space differentials, for texture filtering.
  [[nodiscard]] UvFootprint computeFootprint(glm::ivec2 sample, const RayHit& hit) const;

  /// Returns the hit that the G-buffer stores for a sample, which must not show the background.
  [[nodiscard]] RayHit opaqueHit(glm::ivec2 sample) const;

  /// Evaluates the material of a surface that lies at `distance` along the sample's ray.
  [[nodiscard]] ShadingPoint makeShadingPoint(const Surface& surface, glm::ivec2 sample, float distance,
                                              const glm::vec3& normal, const glm::vec3& albedo) const;

 private:
  /// Returns the distance to the sample's real triangle. The G-buffer's depth is that of the triangle snapped
  /// to the rasteriser's subpixel grid.
  [[nodiscard]] float exactDistance(glm::ivec2 sample) const;
  /// Returns whether two hits are duplicates of one surface. Two decals with different materials do not count
  /// as duplicates, even if they coincide.
  [[nodiscard]] bool areSameSurface(const RayHit& farther, const RayHit& nearer) const;

  const RayScene& scene_;
  const Model& model_;
  const TextureEvaluator& textures_;
  const GBuffer& gbuffer_;
  Cull cull_;
  CameraRays cameraRays_;
  raster::GlassMask glassMask_;
  bool hasGround_;
};

}  // namespace ssao
