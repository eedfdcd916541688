// Looks at a model from outside, for --simplify: which faces can be seen, and how far a low-poly model is
// from it.
#pragma once

#include "bake/sampling/ray_baker.h"
#include "scene/geometry/adjacency.h"

namespace ssao::bake {

/// How a low-poly model differs from the original, in orthographic views from 14 sides. The fractions are of
/// the pixels that either model covers.
struct ShapeError {
  double silhouette = 0;  ///< The fraction that only one of them covers.
  /// That fraction, and the one at which their depths are over 2% of the diagonal apart.
  double surface = 0;
  double normalDegrees = 0;  ///< The mean angle between their vertex normals, before any normal map.
};

class OutsideViews {
 public:
  /// `original` must outlive it.
  explicit OutsideViews(const RayBaker& original);

  /// Whether a triangle of the original belongs in a low-poly model. Invisible faces, painted shadows and
  /// toon outlines do not.
  [[nodiscard]] bool isIncluded(std::uint32_t triangle) const;

  /// For each triangle of a mesh that lies within `error` of the original, the cosine-weighted fraction of
  /// directions from which its front and its back are seen. They are 1 and 0 on a convex solid.
  [[nodiscard]] std::vector<glm::vec2> visibleFractions(const WeldedMesh& mesh, double error) const;

  /// `lowPoly` must lie where the original does, in the coordinates of their files.
  [[nodiscard]] ShapeError measureError(const Model& lowPoly) const;

 private:
  struct Pixel {
    float depth = -1;  ///< Below 0 for the background.
    glm::vec3 normal{};
  };

  [[nodiscard]] std::vector<Pixel> render(const RayScene& scene, const HitFilter& filter) const;

  const RayBaker& original_;
  HitFilter hitsIncluded_;
  std::vector<Pixel> pixels_;
};

}  // namespace ssao::bake
