// The connectivity of a triangle mesh: opposite half-edges, welding and splitting vertices, and connected
// components.
//
// A corner is an index into a list that has three entries for each triangle. It also identifies the half-edge
// that leads from it to the triangle's next corner.
#pragma once

#include <functional>
#include <span>

#include "scene/model/polygons.h"

namespace ssao {

constexpr std::uint32_t nextCorner(std::uint32_t corner) {
  return corner % 3 == 2 ? corner - 2 : corner + 1;
}

constexpr std::uint32_t previousCorner(std::uint32_t corner) {
  return corner % 3 == 0 ? corner + 2 : corner - 1;
}

/// Scores how well two triangles suit each other as neighbours. Higher is better, and a negative score
/// forbids the pair.
using EdgePairScore = std::function<float(std::uint32_t triangle, std::uint32_t other)>;

/// Returns, for each corner, the corner whose half-edge runs in the opposite direction between the same two
/// vertices, or kNoIndex. `vertices` holds each corner's vertex. Where more than two triangles meet at an
/// edge, the best-scoring pairs are taken first. A triangle that repeats a vertex has no neighbours.
Buffer<std::uint32_t> findOppositeCorners(std::span<const std::uint32_t> vertices,
                                          const EdgePairScore& score);

/// Renumbers `indices` so that two corners share a vertex only if they did before and `areAlike` holds for
/// them. Returns one corner of each new vertex.
std::vector<std::uint32_t> splitVertices(
    std::span<std::uint32_t> indices,
    const std::function<bool(std::uint32_t corner, std::uint32_t other)>& areAlike);

/// A mesh in which no two vertices have the same position.
struct WeldedMesh {
  Buffer<glm::vec3> positions;
  Buffer<std::uint32_t> indices;
};

/// Merges the vertices that have exactly equal positions, and drops those that `indices` does not use.
WeldedMesh weldPositions(std::span<const glm::vec3> positions, std::span<const std::uint32_t> indices);

/// Replaces each index with the number of its connected component, counting components in order of first
/// appearance. Returns the number of components.
std::uint32_t labelConnectedComponents(std::span<std::uint32_t> indices, std::size_t vertexCount);

}  // namespace ssao
