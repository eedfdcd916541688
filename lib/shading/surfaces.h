#pragma once

#include <vector>

#include "frame/sightlines.h"
#include "mesh/paint.h"
#include "trace/ray_scene.h"

namespace ssao {

/// All that light needs to know about a point that a sample sees, in model space.
struct Surface {
  glm::vec3 position{};
  glm::vec3 toEye{};
  glm::vec3 normal{};  ///< On the eye's side.
  glm::vec3 colour{};
  glm::vec3 emission{};
  float metallic = 0;
  float roughness = 1;
  float opacity = 1;
  const Material* material = nullptr;  ///< Null for the ground.
};

/// Reads materials at the samples of a G-buffer that has its points.
class Surfaces {
 public:
  /// All must outlive it.
  Surfaces(const RayScene& scene, const Paint& paint, const GBuffer& gbuffer, const GeometryParams& geometry);

  /// For a sample that is not of the background.
  [[nodiscard]] Surface solidAt(glm::ivec2 sample) const;

  /// The glass in front of that, the farthest first.
  [[nodiscard]] std::vector<Surface> glassAt(glm::ivec2 sample) const;

 private:
  [[nodiscard]] Surface placed(glm::ivec2 sample, float distance) const;
  [[nodiscard]] float exactDistance(glm::ivec2 sample) const;
  [[nodiscard]] Footprint footprintOf(glm::ivec2 sample, const RayHit& hit) const;
  [[nodiscard]] bool areOneSurface(const RayHit& farther, const RayHit& nearer) const;
  /// The hits on glass, the farthest first.
  [[nodiscard]] std::vector<RayHit> glassHits(glm::ivec2 sample) const;
  void applyMaps(std::uint32_t triangle, const Footprint& weights, Surface& surface) const;
  void bendNormal(std::uint32_t triangle, const Footprint& weights, Surface& surface) const;

  const RayScene& scene_;
  const Paint& paint_;
  const GBuffer& gbuffer_;
  Cull cull_;
  Sightlines lines_;
  glm::mat3 viewToModel_;
  glm::vec3 groundNormal_;
  bool hasGlass_;
  bool hasGround_;
};

}  // namespace ssao
