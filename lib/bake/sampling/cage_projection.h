// Projects points of a low-poly model onto a high-poly model, for `bake --from` and `--simplify`.
#pragma once

#include "bake/sampling/high_poly.h"
#include "bake/sampling/ray_baker.h"

namespace ssao::bake {

/// Casts rays both ways along the normals of the target (low-poly) model, and finds where they hit the
/// high-poly model. The cage is the maximum length of those rays.
class CageProjection {
 public:
  /// `toHighPoly` transforms the target's file coordinates to those of the high-poly model. `cage` is in the
  /// target's model units; without it, the cage is estimated from the distance between the models. That
  /// estimate throws SceneError if the models are in different places. Both bakers must outlive the
  /// projection.
  CageProjection(const RayBaker& target, const RayBaker& highPoly, const glm::dmat3& toHighPoly,
                 std::optional<double> cage);

  /// Returns the cage distance in the target's model units.
  [[nodiscard]] double cage() const { return cage_ / scale_; }

  /// Returns the factor that converts the target's model units to those of the high-poly model.
  [[nodiscard]] float scale() const { return static_cast<float>(scale_); }

  /// Rotates a direction from the high-poly model's axes to the target's.
  [[nodiscard]] glm::vec3 toTargetAxes(const glm::vec3& direction) const {
    return glm::dvec3(direction) * rotation_;
  }

  /// Returns, for each point, the nearest hit within the cage on a surface that faces the same way. If there
  /// is none, it returns the nearest hit on any surface, or else nothing.
  [[nodiscard]] std::vector<std::optional<BakePoint>> project(std::span<const BakePoint> points) const;

 private:
  struct Match {
    RayHit hit;
    float height = 0;  ///< The signed distance of the hit along the target's normal.
    bool facesSameWay = false;
  };
  using Matches = RayBatch::Lanes<Match>;

  /// Projects at most one ray batch of points. `cage` is in the high-poly model's units.
  [[nodiscard]] Matches findMatches(std::span<const BakePoint> points, float cage) const;
  /// Casts rays along the `normals` (`side` is 1) or against them (-1), and keeps each hit that is nearer
  /// than the current match.
  void castAlongNormals(const RayBatch& normals, float side, bool mustFaceSameWay, Matches& matches) const;
  /// Replaces each match with the topmost face within `gap` of it, since that is the face that a viewer sees.
  /// With `areCoplanar`, the mesh's coplanar order takes precedence over height.
  void selectTopLayer(const RayBatch& normals, float gap, bool areCoplanar, Matches& matches) const;
  /// Returns whether a hit is on a visible part of the high-poly model.
  [[nodiscard]] bool isBakeable(const RayHit& hit) const;
  [[nodiscard]] double estimateCage() const;

  const RayBaker& target_;
  const RayBaker& highPoly_;
  glm::dmat3 toHighPoly_;
  glm::dmat3 rotation_;
  double scale_;
  float tolerance_;  ///< The high-poly model's surface tolerance.
  double cage_;      ///< In the high-poly model's units.
};

}  // namespace ssao::bake
