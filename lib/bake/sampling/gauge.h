#pragma once

#include <vector>

#include "bake/sampling/points.h"
#include "scene/model/polygons.h"

namespace ssao::bake {

struct Measure {
  glm::vec3 value{};      ///< From 0 to 1 unless it is light; a direction is halved and moved there.
  bool isBuried = false;  ///< Inside a solid, or under a cover that is too close to see beneath.
  bool isMissed = false;  ///< The detailed model has nothing there.
};

/// Measures the passes that take rays at any places of a model, from any thread.
class Gauge {
 public:
  /// `model` must outlive it.
  Gauge(const Model& model, const std::optional<Ground>& ground, Side side);

  [[nodiscard]] const RayScene& scene() const { return scene_; }
  [[nodiscard]] const Occluders& occluders() const { return occluders_; }
  [[nodiscard]] const Model& model() const { return scene_.model(); }
  [[nodiscard]] const Mesh& mesh() const { return model().mesh; }

  [[nodiscard]] Side side() const { return side_; }

  /// Whether its back is the side that is measured.
  [[nodiscard]] bool isReversed(std::size_t triangle) const { return isReversed_[triangle]; }

  [[nodiscard]] bool isOnBack(const Site& site) const {
    return isReversed(site.triangle) != site.isOnOtherSide;
  }

  /// Unit length, on the side that is measured.
  [[nodiscard]] glm::vec3 normalAt(const Site& site) const {
    const glm::vec3 normal = unitOrZero(mesh().mix(mesh().normals, site.triangle, site.weights));
    return (normal != glm::vec3(0) ? normal : unitOrZero(mesh().areaVector(site.triangle))) *
           (isOnBack(site) ? -1.0F : 1.0F);
  }

  [[nodiscard]] bool isHull(std::size_t triangle) const { return occluders_.isHull(triangle); }

  /// Sites that lie close to each other should follow each other.
  [[nodiscard]] std::vector<Measure> measure(std::span<const Site> sites, Pass pass,
                                             const VisibilityParams& params) const;

 private:
  void measureThickness(std::span<const SurfacePoint> points, const VisibilityParams& params,
                        std::span<Measure> measures) const;
  void findBuried(std::span<const Site> sites, const std::vector<std::size_t>& suspects, float radius,
                  std::span<Measure> measures) const;

  RayScene scene_;
  Occluders occluders_;
  Side side_;
  std::vector<bool> isReversed_;
};

}  // namespace ssao::bake
