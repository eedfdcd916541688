#pragma once

#include <vector>

#include "bake/sampling/bake_point.h"
#include "scene/model/polygons.h"

namespace ssao::bake {

struct BakedValue {
  glm::vec3 value{};      ///< From 0 to 1 unless it is light; a direction is halved and moved there.
  bool isBuried = false;  ///< Inside a solid, or under a cover that is too close to see beneath.
  bool isMissed = false;  ///< The detailed model has nothing there.
};

/// Measures the passes that take rays at any places of a model, from any thread.
class RayBaker {
 public:
  /// `model` must outlive it.
  RayBaker(const Model& model, const std::optional<Ground>& ground, Side side);

  [[nodiscard]] const RayScene& scene() const { return scene_; }
  [[nodiscard]] const Occluders& occluders() const { return occluders_; }
  [[nodiscard]] const Model& model() const { return scene_.model(); }
  [[nodiscard]] const Mesh& mesh() const { return model().mesh; }

  [[nodiscard]] Side side() const { return side_; }

  /// Whether its back is the side that is measured.
  [[nodiscard]] bool isReversed(std::size_t triangle) const { return isReversed_[triangle]; }

  [[nodiscard]] bool bakesBack(const BakePoint& point) const {
    return isReversed(point.triangle) != point.isOnOtherSide;
  }

  /// Unit length, on the side that is measured.
  [[nodiscard]] glm::vec3 normalAt(const BakePoint& point) const {
    const glm::vec3 normal =
        normaliseOrZero(mesh().interpolate(mesh().normals, point.triangle, point.barycentrics));
    return (normal != glm::vec3(0) ? normal : normaliseOrZero(mesh().areaVector(point.triangle))) *
           (bakesBack(point) ? -1.0F : 1.0F);
  }

  [[nodiscard]] bool isHull(std::size_t triangle) const { return occluders_.isOutlineHull(triangle); }

  /// Sites that lie close to each other should follow each other.
  [[nodiscard]] std::vector<BakedValue> trace(std::span<const BakePoint> points, Pass pass,
                                              const VisibilityParams& params) const;

 private:
  void traceThickness(std::span<const SurfacePoint> rayOrigins, const VisibilityParams& params,
                      std::span<BakedValue> results) const;
  void markBuried(std::span<const BakePoint> points, const std::vector<std::size_t>& candidates, float radius,
                  std::span<BakedValue> results) const;

  RayScene scene_;
  Occluders occluders_;
  Side side_;
  std::vector<bool> isReversed_;
};

}  // namespace ssao::bake
