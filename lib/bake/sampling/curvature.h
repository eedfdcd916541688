#pragma once

#include "bake/sampling/bake_point.h"

namespace ssao::bake {

/// The mean curvature of a mesh as it is shaded: above 0 where its front is convex.
class CurvatureField {
 public:
  /// `mesh` must outlive it.
  explicit CurvatureField(const Mesh& mesh);

  /// A hard edge has all its bend on one line. It is spread to `reach` on either side.
  [[nodiscard]] float evaluate(const BakePoint& point, float edgeRadius) const;

 private:
  struct HardEdge {
    std::uint32_t weldedVertex;  ///< Of one of its ends.
    std::uint32_t corner;
    float angle;
  };

  void computeSmoothCurvature();
  void findHardEdges();

  const Mesh& mesh_;
  Buffer<std::uint32_t> weldedIndices_;  ///< For each corner; the same for those in one point.
  Buffer<float> smoothCurvature_;        ///< For each corner.
  std::vector<HardEdge> edges_;          ///< By place.
};

}  // namespace ssao::bake
