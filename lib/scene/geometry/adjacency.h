#pragma once

#include <functional>
#include <span>

#include "scene/model/polygons.h"

// A corner is an index into a list that has three for each triangle. Its edge leads to the next corner.

namespace ssao {

constexpr std::uint32_t nextCorner(std::uint32_t corner) {
  return corner % 3 == 2 ? corner - 2 : corner + 1;
}

constexpr std::uint32_t previousCorner(std::uint32_t corner) {
  return corner % 3 == 0 ? corner + 2 : corner - 1;
}

/// How well two triangles go together, from 0 up; below 0 if they must not.
using EdgePairScore = std::function<float(std::uint32_t triangle, std::uint32_t other)>;

/// For each corner, the one whose edge runs the other way between the same vertices, or kNoIndex. Where there
/// is a choice, the best fits pair up first. A triangle that has a vertex twice has no neighbours.
Buffer<std::uint32_t> findOppositeCorners(std::span<const std::uint32_t> vertices,
                                          const EdgePairScore& score);

/// Renumbers the indices, so that only corners that are alike share a vertex. Gives a corner of each vertex.
std::vector<std::uint32_t> splitVertices(
    std::span<std::uint32_t> indices,
    const std::function<bool(std::uint32_t corner, std::uint32_t other)>& areAlike);

/// Numbers the places of the vertices that `indices` names, giving equal ones the same number.
struct WeldedMesh {
  Buffer<glm::vec3> positions;
  Buffer<std::uint32_t> indices;
};
WeldedMesh weldPositions(std::span<const glm::vec3> positions, std::span<const std::uint32_t> indices);

/// Replaces each index by the number of its connected piece, counted in the order they come. Gives how many.
std::uint32_t labelConnectedComponents(std::span<std::uint32_t> indices, std::size_t vertexCount);

}  // namespace ssao
