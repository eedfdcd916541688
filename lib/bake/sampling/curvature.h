// Computes the mean curvature of a mesh, for the `curvature` pass.
#pragma once

#include "bake/sampling/bake_point.h"

namespace ssao::bake {

/// The mean curvature of a mesh, derived from its shading normals. It is positive where the front is convex.
class CurvatureField {
 public:
  /// `mesh` must outlive the field.
  explicit CurvatureField(const Mesh& mesh);

  /// Returns the mean curvature at a point, in inverse model units. The curvature of a hard edge is
  /// concentrated on a line, so it is spread over `edgeRadius` on either side.
  [[nodiscard]] float evaluate(const BakePoint& point, float edgeRadius) const;

 private:
  struct HardEdge {
    std::uint32_t weldedVertex;  ///< One end of the edge. Each edge is stored once for each end.
    std::uint32_t corner;
    float angle;  ///< The angle between the normals on its two sides, in radians. Positive if convex.
  };

  void computeSmoothCurvature();
  void findHardEdges();

  const Mesh& mesh_;
  /// For each corner, an index that all corners at its position share.
  Buffer<std::uint32_t> weldedIndices_;
  Buffer<float> smoothCurvature_;  ///< The curvature at each corner, without that of hard edges.
  std::vector<HardEdge> edges_;    ///< Sorted by `weldedVertex`.
};

}  // namespace ssao::bake
