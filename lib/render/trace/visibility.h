// Ray-traced ambient occlusion and bent normals at surface points, and the rules for what stops a ray.
// Pictures and bakes both use it.

#pragma once

#include <glm/mat3x3.hpp>
#include <span>

#include "render/trace/outline_hulls.h"
#include "render/trace/ray_sampler.h"
#include "render/trace/ray_scene.h"
#include "render/trace/terminator_offsets.h"

namespace ssao {

/// A point that rays start from, in model space. It may belong to a pixel, a texel or a vertex.
struct SurfacePoint {
  /// The point's position in a 2D grid, such as the image. Neighbours in that grid get complementary samples.
  glm::ivec2 gridPosition{};
  glm::vec3 origin{};           ///< The ray origin, just above the surface.
  glm::mat3 frame{};            ///< A tangent frame whose third column is the shading normal.
  glm::vec3 geometricNormal{};  ///< The triangle's normal, on the side that the rays leave from.
  std::uint32_t triangle = kNoTriangle;
  glm::vec2 barycentrics{};  ///< The weights of the second and third corners.
};

/// Returns an orthonormal frame whose third column is `normal`: Frisvad, "Building an Orthonormal Basis from
/// a 3D Unit Vector Without Normalization" (2012). The frame is continuous except near -Z, so the samples of
/// neighbouring points stay stratified.
glm::mat3 makeContinuousFrame(const glm::vec3& normal);

/// Traces rays against a scene, and decides which hits stop them. A triangle has the opacity that
/// scene/model/surface.h gives it. Outline hulls, painted shadows, and decals on the surface that a ray
/// leaves do not stop rays.
class Occluders {
 public:
  /// `scene` must outlive this object. `cull` determines which outline hulls the camera sees through.
  Occluders(const RayScene& scene, Cull cull);

  [[nodiscard]] const RayScene& scene() const { return scene_; }
  /// Returns whether every triangle stops every ray, so that no hit filter is needed.
  [[nodiscard]] bool isFullyOpaque() const { return isFullyOpaque_; }
  /// Returns false for the ground and for kNoTriangle.
  [[nodiscard]] bool isOnModel(std::uint32_t triangle) const {
    return triangle != kNoTriangle && !scene_.model().isGround(triangle);
  }
  [[nodiscard]] bool isOutlineHull(std::size_t triangle) const {
    if (outlineHulls_.empty()) return false;
    const MeshInstance& instance = scene_.model().instanceOf(triangle);
    const auto found = outlineHulls_.find({instance.mesh.get(), instance.firstMaterial});
    return found != outlineHulls_.end() && found->second[triangle - instance.firstTriangle];
  }
  [[nodiscard]] RayHits firstHits(const RayBatch& rays) const {
    return scene_.firstHits(rays, makeHitFilter(rays));
  }
  [[nodiscard]] std::uint32_t findOccluded(const RayBatch& rays) const {
    return scene_.findOccluded(rays, makeHitFilter(rays));
  }

  /// Returns the opacity of a hit, from 0 to 1, for a ray that leaves a face with `geometricNormal`. A decal
  /// at most `maxDecalGap` above that face has the opacity 0.
  [[nodiscard]] float opacityAtHit(const glm::vec3& geometricNormal, const glm::vec3& direction,
                                   float maxDecalGap, const RayHit& hit) const;

  /// Returns how far from a triangle a ray must start in order not to hit it, or a triangle coplanar with it.
  [[nodiscard]] double computeRayOffset(std::uint32_t triangle) const;

  /// Moves up to RayBatch::kSize points above any duplicates of their faces. `radius` is the occlusion
  /// radius. Returns a mask in which bit i is set if point i moved.
  std::uint32_t liftAboveDuplicateFaces(std::span<SurfacePoint> points, float radius) const;

  /// Moves up to RayBatch::kSize points onto the smooth surface that their mesh approximates. No point moves
  /// by more than a quarter of the occlusion `radius`.
  void applyTerminatorOffsets(std::span<SurfacePoint> points, float radius) const;

  /// Corrects those of up to RayBatch::kSize points whose ray origin has ended up inside a point cloud. Discs
  /// overhang sharp edges and silhouettes, and a step off the inner side of such a disc passes through the
  /// surface. The point then moves toward the viewer instead, and faces the viewer.
  void keepOutsideClouds(std::span<SurfacePoint> points, std::span<const glm::vec3> viewDirections) const;

 private:
  [[nodiscard]] HitFilter makeHitFilter(const RayBatch& rays) const;
  [[nodiscard]] bool stopsRay(const RayBatch& rays, std::size_t lane, const RayHit& hit) const;
  /// Returns the height of the hit triangle's plane above the ray's origin. Returns infinity unless the
  /// triangle is nearly parallel to the face that the ray left.
  [[nodiscard]] float measureGap(const glm::vec3& geometricNormal, const glm::vec3& direction,
                                 const RayHit& hit) const;

  const RayScene& scene_;
  TerminatorOffsets terminatorOffsets_;
  OutlineHulls outlineHulls_;
  bool isFullyOpaque_;
};

struct VisibilityParams {
  float radius = 0;  ///< The length of the rays, in model units.
  int samples = 0;   ///< The number of rays per point.
  std::uint32_t seed = 1;
  bool operator==(const VisibilityParams&) const = default;
};

/// The widest gap between faces that count as duplicates, as a fraction of the occlusion radius. Tying it to
/// the radius keeps real gaps dark in a close-up of a large scene.
inline constexpr float kDuplicateGapFraction = 0.02F;
/// The widest gap under a decal, as a fraction of the occlusion radius, for the same reason as
/// kDuplicateGapFraction.
inline constexpr float kDecalGapFraction = 0.1F;

/// Returns a batch with one ray of `length` for each of up to RayBatch::kSize points, and assigns the points
/// to the lanes of `sampler`. The sampler then supplies the directions.
RayBatch makeRayBatch(std::span<const SurfacePoint> points, float length, RaySampler& sampler);

/// Computes the bent normal of up to RayBatch::kSize points: the normalised mean direction of the unoccluded
/// cosine-weighted rays.
void traceBentNormals(const Occluders& occluders, std::span<const SurfacePoint> points,
                      const VisibilityParams& params, std::span<glm::vec3> bentNormals);

/// Computes the ambient visibility of each point: the fraction of cosine-weighted rays that hit nothing
/// within the radius. Tracing is fastest if consecutive points lie close together.
void traceVisibility(const Occluders& occluders, std::span<const SurfacePoint> points,
                     const VisibilityParams& params, std::span<float> visibility);

}  // namespace ssao
