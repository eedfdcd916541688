#include "scene/geometry/adjacency.h"

#include <algorithm>
#include <numeric>

#include "core/base/disjoint_sets.h"
#include "core/base/parallel.h"
#include "scene/geometry/welder.h"

namespace ssao {
namespace {

/// Pairs up opposite half-edges among `corners`, whose edges all join the same two vertices. The pair with
/// the best score is taken first.
void pairHalfEdges(std::span<const std::uint32_t> corners, std::span<const std::uint32_t> vertices,
                   const EdgePairScore& score, Buffer<std::uint32_t>& opposite) {
  constexpr std::size_t kMaxFacesPerEdge = 16;  // The search is cubic, and more faces do not form a surface.
  for (std::size_t remaining = corners.size(); remaining >= 2 && remaining <= kMaxFacesPerEdge;
       remaining -= 2) {
    float best = -1;
    std::pair<std::uint32_t, std::uint32_t> pair;
    for (const std::uint32_t corner : corners) {
      for (const std::uint32_t other : corners) {
        if (vertices[corner] >= vertices[other] || opposite[corner] != kNoIndex ||
            opposite[other] != kNoIndex)
          continue;
        if (const float candidate = score(corner / 3, other / 3); candidate > best) {
          best = candidate;
          pair = {corner, other};
        }
      }
    }
    if (best < 0) return;
    opposite[pair.first] = pair.second;
    opposite[pair.second] = pair.first;
  }
}

}  // namespace

Buffer<std::uint32_t> findOppositeCorners(std::span<const std::uint32_t> vertices,
                                          const EdgePairScore& score) {
  Buffer<std::uint32_t> opposite(vertices.size(), kNoIndex);
  if (vertices.empty()) return opposite;
  const auto lower = [&](std::uint32_t corner) {
    return std::min(vertices[corner], vertices[nextCorner(corner)]);
  };
  const auto higher = [&](std::uint32_t corner) {
    return std::max(vertices[corner], vertices[nextCorner(corner)]);
  };
  const auto forEachEdge = [&](const auto& visit) {
    for (std::uint32_t first = 0; first < vertices.size(); first += 3) {
      const std::uint32_t* triangle = &vertices[first];
      if (triangle[0] == triangle[1] || triangle[1] == triangle[2] || triangle[2] == triangle[0]) continue;
      for (std::uint32_t corner = first; corner < first + 3; ++corner) visit(corner);
    }
  };
  // Bucket the half-edges by their lower vertex, with a counting sort.
  const std::size_t count = std::ranges::max(vertices) + 1;
  Buffer<std::uint32_t> starts(count + 2, 0);
  forEachEdge([&](std::uint32_t corner) { ++starts[lower(corner) + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<std::uint32_t> sorted(starts.back());
  forEachEdge([&](std::uint32_t corner) { sorted[starts[lower(corner) + 1]++] = corner; });

  // Within a bucket, the half-edges that also have the same higher vertex lie along one edge.
  parallelRanges(count, 1U << 12U, [&](std::size_t first, std::size_t end) {
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      std::uint32_t* from = sorted.data() + starts[vertex];
      std::uint32_t* const last = sorted.data() + starts[vertex + 1];
      std::sort(from, last, [&](std::uint32_t a, std::uint32_t b) {
        return std::pair(higher(a), a) < std::pair(higher(b), b);
      });
      while (from != last) {
        std::uint32_t* to =
            std::find_if(from, last, [&](std::uint32_t corner) { return higher(corner) != higher(*from); });
        pairHalfEdges({from, to}, vertices, score, opposite);
        from = to;
      }
    }
  });
  return opposite;
}

std::vector<std::uint32_t> splitVertices(
    std::span<std::uint32_t> indices,
    const std::function<bool(std::uint32_t corner, std::uint32_t other)>& areAlike) {
  // At the hub of a wide fan, a longer search would be slow and save only a vertex.
  constexpr int kMaxTries = 32;
  std::vector<std::uint32_t> corners;
  std::vector<std::uint32_t> latestVertex(indices.empty() ? 0 : std::ranges::max(indices) + 1, kNoIndex);
  // For each new vertex, the previous one that was split from the same old vertex.
  std::vector<std::uint32_t> earlier;
  for (std::uint32_t corner = 0; corner < indices.size(); ++corner) {
    std::uint32_t vertex = latestVertex[indices[corner]];
    for (int tries = 0; vertex != kNoIndex && !areAlike(corner, corners[vertex]); ++tries)
      vertex = tries < kMaxTries ? earlier[vertex] : kNoIndex;
    if (vertex == kNoIndex) {
      vertex = corners.size();
      earlier.push_back(std::exchange(latestVertex[indices[corner]], vertex));
      corners.push_back(corner);
    }
    indices[corner] = vertex;
  }
  return corners;
}

std::uint32_t labelConnectedComponents(std::span<std::uint32_t> indices, std::size_t vertexCount) {
  DisjointSets joined(vertexCount);
  for (std::size_t i = 0; i < indices.size(); ++i) joined.join(indices[i], indices[i - i % 3]);
  return joined.numberSets(indices);
}

WeldedMesh weldPositions(std::span<const glm::vec3> positions, std::span<const std::uint32_t> indices) {
  Welder welder(std::min(positions.size(), indices.size()));
  Buffer<std::uint32_t> numbers(positions.size(), kNoIndex);
  WeldedMesh welded = {{}, Buffer<std::uint32_t>(indices.size())};
  for (std::size_t i = 0; i < indices.size(); ++i) {
    std::uint32_t& number = numbers[indices[i]];
    if (number == kNoIndex) number = welder.add(positions[indices[i]]);
    welded.indices[i] = number;
  }
  welded.positions = welder.positions();
  return welded;
}

}  // namespace ssao
