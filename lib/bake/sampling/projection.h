#pragma once

#include "bake/sampling/detail.h"
#include "bake/sampling/gauge.h"

namespace ssao::bake {

/// Finds the places of a detailed model that those of a light one lead to along their normals.
class Projection {
 public:
  /// Both gauges must outlive it. `cage` is in the target's model units; without one, it goes by the distance
  /// between the two. Throws SceneError if they lie in different places.
  Projection(const Gauge& target, const Gauge& detail, const glm::dmat3& axes, std::optional<double> cage);

  [[nodiscard]] double cage() const { return cage_ / scale_; }

  /// From the target's model units to the detail's.
  [[nodiscard]] float scale() const { return static_cast<float>(scale_); }

  /// A direction on the detail, in the target's axes.
  [[nodiscard]] glm::vec3 turnedBack(const glm::vec3& direction) const {
    return glm::dvec3(direction) * turn_;
  }

  /// For each, the nearest place within the cage that faces the same way; or else the nearest of any, if
  /// there is one.
  [[nodiscard]] std::vector<std::optional<Site>> project(std::span<const Site> sites) const;

 private:
  struct Reach {
    RayHit hit;
    float height = 0;  ///< Along the normal.
    bool agrees = false;
  };
  using Reaches = RayBatch::Lanes<Reach>;

  /// For up to a batch.
  [[nodiscard]] Reaches reach(std::span<const Site> sites, float cage) const;
  void lookAlong(const RayBatch& normals, float side, bool mustAgree, Reaches& reaches) const;
  void takeTopLayer(const RayBatch& normals, float gap, bool areCoplanar, Reaches& reaches) const;
  [[nodiscard]] bool counts(const RayHit& hit) const;
  [[nodiscard]] double measureCage() const;

  const Gauge& target_;
  const Gauge& detail_;
  glm::dmat3 axes_;
  glm::dmat3 turn_;
  double scale_;
  float tolerance_;
  double cage_;  ///< These two are in the detail's model units.
};

}  // namespace ssao::bake
