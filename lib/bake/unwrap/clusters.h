// The first step of unwrapping: groups faces into clusters, and moves their borders to good seams.
#pragma once

#include "bake/unwrap/unwrap_mesh.h"

namespace ssao::unwrap {

/// Limiting the size of a chart keeps the cost of flattening roughly linear in the size of the model.
inline constexpr std::size_t kMaxFacesPerChart = 24000;

/// A border that bends more than this is a natural seam. The value is 1 - cos(50 degrees).
inline constexpr float kSharpBend = 0.36F;

/// The edges that two labelled groups of faces share, summed.
struct Border {
  std::uint32_t first;
  std::uint32_t second;  ///< The higher of the two labels.
  float length;
  float seamCost;
  float bend;  ///< The sum of each edge's length times its UnwrapMesh::bendAt().
};

/// Returns one border for each pair of labels that meet at an edge. `labels` holds a label below `count` for
/// each face.
std::vector<Border> findBorders(const UnwrapMesh& mesh, std::span<const std::uint32_t> labels,
                                std::size_t count);

/// Returns a cluster label for each face, such that each cluster faces roughly one direction. Clusters grow
/// by merging, as in Garland, Willmott and Heckbert, "Hierarchical Face Clustering on Polygonal Surfaces"
/// (2001), but many merge in each round.
std::vector<std::uint32_t> clusterFaces(const UnwrapMesh& mesh);

/// Moves the borders between the labels of a patch's faces to the cheapest seams nearby. It finds a minimum
/// cut in a band around each border, as in Katz and Tal, "Hierarchical Mesh Decomposition using Fuzzy
/// Clustering and Cuts" (2003).
void straightenBorders(const UnwrapMesh& mesh, const Patch& patch, std::vector<std::uint32_t>& labels);

}  // namespace ssao::unwrap
