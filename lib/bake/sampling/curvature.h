#pragma once

#include "bake/sampling/points.h"

namespace ssao::bake {

/// The mean curvature of a mesh as it is shaded: above 0 where its front is convex.
class Curvature {
 public:
  /// `mesh` must outlive it.
  explicit Curvature(const Mesh& mesh);

  /// A hard edge has all its bend on one line. It is spread to `reach` on either side.
  [[nodiscard]] float at(const Site& site, float reach) const;

 private:
  struct HardEdge {
    std::uint32_t place;  ///< Of one of its ends.
    std::uint32_t corner;
    float angle;
  };

  void averageOverVertices();
  void findHardEdges();

  const Mesh& mesh_;
  Buffer<std::uint32_t> places_;  ///< For each corner; the same for those in one point.
  Buffer<float> smooth_;          ///< For each corner.
  std::vector<HardEdge> edges_;   ///< By place.
};

}  // namespace ssao::bake
