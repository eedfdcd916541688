// Traces the ray-based passes of a bake at points of one model: occlusion, bent normals and thickness.
#pragma once

#include <vector>

#include "bake/sampling/bake_point.h"
#include "scene/model/polygons.h"

namespace ssao::bake {

/// The value of a map at one point.
struct BakedValue {
  glm::vec3 value{};      ///< From 0 to 1, except for irradiance. A direction n is stored as 0.5 + 0.5 n.
  bool isBuried = false;  ///< The point is inside a solid, or hidden just under another surface.
  bool isMissed = false;  ///< The point's projection missed the high-poly model.
};

/// Owns a model's BVH, knows which side of each triangle to bake, and traces rays from that side.
class RayBaker {
 public:
  /// `model` must outlive the baker.
  RayBaker(const Model& model, const std::optional<Ground>& ground, Side side);

  [[nodiscard]] const RayScene& scene() const { return scene_; }
  [[nodiscard]] const Occluders& occluders() const { return occluders_; }
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const std::optional<Ground>& ground() const { return ground_; }
  [[nodiscard]] const Mesh& mesh() const { return model().mesh(); }

  [[nodiscard]] Side side() const { return side_; }

  /// Returns whether the back of a triangle is the side that is baked.
  [[nodiscard]] bool isReversed(std::size_t triangle) const { return isReversed_[triangle]; }

  /// Returns whether a point lies on the back of its triangle.
  [[nodiscard]] bool bakesBack(const BakePoint& point) const {
    return isReversed(point.triangle) != point.isOnOtherSide;
  }

  /// Returns the unit shading normal at a point, on the side that is baked.
  [[nodiscard]] glm::vec3 normalAt(const BakePoint& point) const {
    const glm::vec3 normal =
        normaliseOrZero(mesh().interpolate(mesh().normals, point.triangle, point.barycentrics));
    return (normal != glm::vec3(0) ? normal : normaliseOrZero(mesh().areaVector(point.triangle))) *
           (bakesBack(point) ? -1.0F : 1.0F);
  }

  [[nodiscard]] bool isHull(std::size_t triangle) const { return occluders_.isOutlineHull(triangle); }

  /// Returns the occlusion, bent normal or thickness at each point. It is fastest if consecutive points are
  /// close together. Any thread may call it.
  [[nodiscard]] std::vector<BakedValue> trace(std::span<const BakePoint> points, Pass pass,
                                              const VisibilityParams& params) const;

 private:
  void traceThickness(std::span<const SurfacePoint> rayOrigins, const VisibilityParams& params,
                      std::span<BakedValue> results) const;
  /// Sets `isBuried` in the results of those `candidates` that are buried. `candidates` holds indices of
  /// `points`.
  void markBuried(std::span<const BakePoint> points, const std::vector<std::size_t>& candidates, float radius,
                  std::span<BakedValue> results) const;

  const Model& model_;
  std::optional<Ground> ground_;
  std::shared_ptr<const Model> withGround_;
  RayScene scene_;
  Occluders occluders_;
  Side side_;
  std::vector<bool> isReversed_;
};

}  // namespace ssao::bake
