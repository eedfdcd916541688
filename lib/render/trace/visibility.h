#pragma once

#include <glm/mat3x3.hpp>
#include <span>

#include "render/trace/ray_sampler.h"
#include "render/trace/ray_scene.h"
#include "render/trace/terminator_offsets.h"

namespace ssao {

/// Where rays start, in model space, whether a pixel, a texel or a vertex chose it.
struct SurfacePoint {
  glm::ivec2 gridPosition{};    ///< In some grid. Neighbours there get samples that complement each other.
  glm::vec3 origin{};           ///< Just clear of the surface.
  glm::mat3 frame{};            ///< Its third column is the shading normal.
  glm::vec3 geometricNormal{};  ///< The triangle's own normal, on the same side.
  std::uint32_t triangle = kNoTriangle;
  glm::vec2 barycentrics{};  ///< Of its second and third corner.
};

/// Frisvad, "Building an Orthonormal Basis from a 3D Unit Vector Without Normalization" (2012). It is
/// continuous but near -z, so that neighbours' samples stay stratified.
glm::mat3 makeContinuousFrame(const glm::vec3& normal);

/// What stands between a surface and its surroundings: a scene's triangles, as opaque as
/// scene/model/surface.h says, but for outline hulls, painted shadows, and the decals on that surface itself.
class Occluders {
 public:
  /// `scene` must outlive it. `cull` says which hulls the eye sees through.
  Occluders(const RayScene& scene, Cull cull);

  [[nodiscard]] const RayScene& scene() const { return scene_; }
  [[nodiscard]] bool isFullyOpaque() const { return isFullyOpaque_; }
  [[nodiscard]] bool isOutlineHull(std::size_t triangle) const {
    return !outlineHulls_.empty() && !scene_.isGround(triangle) &&
           outlineHulls_[scene_.model().mesh.storedTriangle(triangle)];
  }
  [[nodiscard]] RayHits firstHits(const RayBatch& rays) const {
    return scene_.firstHits(rays, makeHitFilter(rays));
  }
  [[nodiscard]] std::uint32_t findOccluded(const RayBatch& rays) const {
    return scene_.findOccluded(rays, makeHitFilter(rays));
  }

  /// How much of what it meets is there, for a ray that leaves a face with the normal `facet`. Not for the
  /// ground.
  [[nodiscard]] float opacityAtHit(const glm::vec3& geometricNormal, const glm::vec3& direction,
                                   float maxDecalGap, const RayHit& hit) const;

  /// How far a ray must start from a triangle so as not to meet that, or another in its plane.
  [[nodiscard]] double computeRayOffset(std::uint32_t triangle) const;

  /// Raises up to a batch of points above the doubles of their faces. Bit i is set if point i moved.
  std::uint32_t liftAboveDuplicateFaces(std::span<SurfacePoint> points, float radius) const;

  /// Raises up to a batch of points onto the smooth surface that their mesh stands for, by a share of the
  /// radius at most.
  void applyTerminatorOffsets(std::span<SurfacePoint> points, float radius) const;

 private:
  [[nodiscard]] HitFilter makeHitFilter(const RayBatch& rays) const;
  [[nodiscard]] bool stopsRay(const RayBatch& rays, std::size_t lane, const RayHit& hit) const;
  /// The height of the triangle's plane above the ray's start; infinite unless parallel to its facet.
  [[nodiscard]] float measureGap(const glm::vec3& geometricNormal, const glm::vec3& direction,
                                 const RayHit& hit) const;

  const RayScene& scene_;
  TerminatorOffsets terminatorOffsets_;
  std::vector<bool> outlineHulls_;
  bool isFullyOpaque_;
};

struct VisibilityParams {
  float radius = 0;
  int samples = 0;
  std::uint32_t seed = 1;
  bool operator==(const VisibilityParams&) const = default;
};

/// As shares of the radius: the widest gap that counts as none, between doubled faces and under a decal. In a
/// large scene that is seen from close by, they keep real gaps dark.
inline constexpr float kDuplicateGapFraction = 0.02F;
inline constexpr float kDecalGapFraction = 0.1F;

/// A ray for each of up to a batch of points, for `sampler` to aim.
RayBatch makeRayBatch(std::span<const SurfacePoint> points, float length, RaySampler& sampler);

/// For up to a batch of points, the unit mean direction of the cosine-weighted rays that meet nothing.
void traceBentNormals(const Occluders& occluders, std::span<const SurfacePoint> points,
                      const VisibilityParams& params, std::span<glm::vec3> bentNormals);

/// For each point, the share of cosine-weighted rays that meet nothing within the radius. Points that lie
/// close to each other should follow each other.
void traceVisibility(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const VisibilityParams& params, std::span<float> visibility);

}  // namespace ssao
