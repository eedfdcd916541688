#pragma once

#include "bake/sampling/high_poly.h"
#include "bake/sampling/ray_baker.h"

namespace ssao::bake {

/// Finds the places of a detailed model that those of a light one lead to along their normals.
class CageProjection {
 public:
  /// Both gauges must outlive it. `cage` is in the target's model units; without one, it goes by the distance
  /// between the two. Throws SceneError if they lie in different places.
  CageProjection(const RayBaker& target, const RayBaker& highPoly, const glm::dmat3& toHighPoly,
                 std::optional<double> cage);

  [[nodiscard]] double cage() const { return cage_ / scale_; }

  /// From the target's model units to the detail's.
  [[nodiscard]] float scale() const { return static_cast<float>(scale_); }

  /// A direction on the detail, in the target's axes.
  [[nodiscard]] glm::vec3 toTargetAxes(const glm::vec3& direction) const {
    return glm::dvec3(direction) * rotation_;
  }

  /// For each, the nearest place within the cage that faces the same way; or else the nearest of any, if
  /// there is one.
  [[nodiscard]] std::vector<std::optional<BakePoint>> project(std::span<const BakePoint> points) const;

 private:
  struct Match {
    RayHit hit;
    float height = 0;  ///< Along the normal.
    bool facesSameWay = false;
  };
  using Matches = RayBatch::Lanes<Match>;

  /// For up to a batch.
  [[nodiscard]] Matches findMatches(std::span<const BakePoint> points, float cage) const;
  void castAlongNormals(const RayBatch& normals, float side, bool mustFaceSameWay, Matches& matches) const;
  void selectTopLayer(const RayBatch& normals, float gap, bool areCoplanar, Matches& matches) const;
  [[nodiscard]] bool isBakeable(const RayHit& hit) const;
  [[nodiscard]] double estimateCage() const;

  const RayBaker& target_;
  const RayBaker& highPoly_;
  glm::dmat3 toHighPoly_;
  glm::dmat3 rotation_;
  double scale_;
  float tolerance_;
  double cage_;  ///< These two are in the detail's model units.
};

}  // namespace ssao::bake
