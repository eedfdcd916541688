#pragma once

#include "bake/unwrap/unwrap_mesh.h"

namespace ssao::unwrap {

/// Keeps the cost of flattening about linear in the size of a model.
inline constexpr std::size_t kMaxFacesPerChart = 24000;

/// 1 less the cosine of 50 degrees. A border that bends more is a natural seam.
inline constexpr float kSharpBend = 0.36F;

/// What two groups of faces have in common.
struct Border {
  std::uint32_t first;
  std::uint32_t second;  ///< The higher of the two.
  float length;
  float seamCost;
  float bend;  ///< Summed along its length.
};

/// One for each pair of labels that an edge joins. The labels are below `count`.
std::vector<Border> findBorders(const UnwrapMesh& mesh, std::span<const std::uint32_t> labels,
                                std::size_t count);

/// A label for each face, so that each cluster faces roughly one way. They grow by merging, as in Garland,
/// Willmott and Heckbert, "Hierarchical Face Clustering on Polygonal Surfaces" (2001), but in rounds.
std::vector<std::uint32_t> clusterFaces(const UnwrapMesh& mesh);

/// Moves the borders between a patch's labels to the cheapest seams nearby: a minimum cut in a band round
/// each, as in Katz and Tal, "Hierarchical Mesh Decomposition using Fuzzy Clustering and Cuts" (2003).
void straightenBorders(const UnwrapMesh& mesh, const Patch& patch, std::vector<std::uint32_t>& labels);

}  // namespace ssao::unwrap
