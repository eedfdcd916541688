#pragma once

#include <glm/mat3x3.hpp>
#include <span>

#include "render/trace/hollows.h"
#include "render/trace/ray_sampler.h"
#include "render/trace/ray_scene.h"

namespace ssao {

/// Where rays start, in model space, whether a pixel, a texel or a vertex chose it.
struct SurfacePoint {
  glm::ivec2 place{};  ///< In some grid. Neighbours there get samples that complement each other.
  glm::vec3 origin{};  ///< Just clear of the surface.
  glm::mat3 frame{};   ///< Its third column is the shading normal.
  glm::vec3 facet{};   ///< The triangle's own normal, on the same side.
  std::uint32_t triangle = kNoTriangle;
  glm::vec2 weights{};  ///< Of its second and third corner.
};

/// Frisvad, "Building an Orthonormal Basis from a 3D Unit Vector Without Normalization" (2012). It is
/// continuous but near -z, so that neighbours' samples stay stratified.
glm::mat3 frameAround(const glm::vec3& normal);

/// What stands between a surface and its surroundings: a scene's triangles, as opaque as
/// scene/model/surface.h says, but for outline hulls, painted shadows, and the decals on that surface itself.
class Occluders {
 public:
  /// `scene` must outlive it. `cull` says which hulls the eye sees through.
  Occluders(const RayScene& scene, Cull cull);

  [[nodiscard]] const RayScene& scene() const { return scene_; }
  [[nodiscard]] bool stopsEveryRay() const { return stopsEveryRay_; }
  [[nodiscard]] bool isHull(std::size_t triangle) const {
    return !hulls_.empty() && !scene_.isGround(triangle) && hulls_[scene_.model().mesh.stored(triangle)];
  }
  [[nodiscard]] RayHits firstHits(const RayBatch& rays) const {
    return scene_.firstHits(rays, filterFor(rays));
  }
  [[nodiscard]] std::uint32_t blocked(const RayBatch& rays) const {
    return scene_.blocked(rays, filterFor(rays));
  }

  /// How much of what it meets is there, for a ray that leaves a face with the normal `facet`. Not for the
  /// ground.
  [[nodiscard]] float opacityFor(const glm::vec3& facet, const glm::vec3& direction, float decalGap,
                                 const RayHit& hit) const;

  /// How far a ray must start from a triangle so as not to meet that, or another in its plane.
  [[nodiscard]] double clearanceOf(std::uint32_t triangle) const;

  /// Raises up to a batch of points above the doubles of their faces. Bit i is set if point i moved.
  std::uint32_t liftAboveDoubles(std::span<SurfacePoint> points, float radius) const;

  /// Raises up to a batch of points onto the smooth surface that their mesh stands for, by a share of the
  /// radius at most.
  void liftOutOfHollows(std::span<SurfacePoint> points, float radius) const;

 private:
  [[nodiscard]] HitFilter filterFor(const RayBatch& rays) const;
  [[nodiscard]] bool stops(const RayBatch& rays, std::size_t lane, const RayHit& hit) const;
  /// The height of the triangle's plane above the ray's start; infinite unless parallel to its facet.
  [[nodiscard]] float gapTo(const glm::vec3& facet, const glm::vec3& direction, const RayHit& hit) const;

  const RayScene& scene_;
  Hollows hollows_;
  std::vector<bool> hulls_;
  bool stopsEveryRay_;
};

struct VisibilityParams {
  float radius = 0;
  int samples = 0;
  std::uint32_t seed = 1;
  bool operator==(const VisibilityParams&) const = default;
};

/// As shares of the radius: the widest gap that counts as none, between doubled faces and under a decal. In a
/// large scene that is seen from close by, they keep real gaps dark.
inline constexpr float kDoubleGapInRadius = 0.02F;
inline constexpr float kDecalGapInRadius = 0.1F;

/// A ray for each of up to a batch of points, for `sampler` to aim.
RayBatch startRays(std::span<const SurfacePoint> points, float length, RaySampler& sampler);

/// For up to a batch of points, the unit mean direction of the cosine-weighted rays that meet nothing.
void traceBentNormals(const Occluders& occluders, std::span<const SurfacePoint> points,
                      const VisibilityParams& params, std::span<glm::vec3> bent);

/// For each point, the share of cosine-weighted rays that meet nothing within the radius. Points that lie
/// close to each other should follow each other.
void traceVisibility(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const VisibilityParams& params, std::span<float> open);

}  // namespace ssao
