// Views a model from outside for `bake --simplify`, to find which faces are visible and how much a low-poly
// model differs from it.
#pragma once

#include "bake/sampling/ray_baker.h"
#include "scene/geometry/adjacency.h"

namespace ssao::bake {

/// How much a low-poly model differs from the original, in orthographic views from 14 directions. The
/// fractions are of the pixels that at least one of the models covers.
struct ShapeError {
  double silhouette = 0;  ///< The fraction of pixels that only one of the models covers.
  /// The silhouette error, plus the fraction of pixels whose depths differ by over 2% of the diagonal.
  double surface = 0;
  double normalDegrees = 0;  ///< The mean angle between the vertex normals, before any normal map.
};

/// Answers visibility queries about the original model, and holds its reference views.
class OutsideViews {
 public:
  /// Renders the reference views. `original` must outlive this object.
  explicit OutsideViews(const RayBaker& original);

  /// Returns whether a triangle of the original belongs in a low-poly model. Invisible faces, painted shadows
  /// and outline hulls do not.
  [[nodiscard]] bool isIncluded(std::uint32_t triangle) const;

  /// Returns, for each triangle of `mesh`, the cosine-weighted fraction of directions from which its front
  /// (x) and its back (y) are visible. On a convex solid these are 1 and 0. `mesh` must lie within the
  /// distance `error` of the original.
  [[nodiscard]] std::vector<glm::vec2> visibleFractions(const WeldedMesh& mesh, double error) const;

  /// Compares `lowPoly` with the original. The two must coincide in their file coordinates.
  [[nodiscard]] ShapeError measureError(const Model& lowPoly) const;

 private:
  struct Pixel {
    float depth = -1;  ///< As a fraction of the original's diagonal. Negative for the background.
    glm::vec3 normal{};
  };

  /// Ray-traces all views of `scene`, framed on the original's bounds, one view after another.
  [[nodiscard]] std::vector<Pixel> render(const RayScene& scene, const HitFilter& filter) const;

  const RayBaker& original_;
  HitFilter hitsIncluded_;
  std::vector<Pixel> pixels_;
};

}  // namespace ssao::bake
