#include "scene/drawing/edges.h"

#include <numeric>

#include "core/base/parallel.h"
#include "scene/drawing/cracks.h"
#include "scene/geometry/adjacency.h"

namespace ssao {
namespace {

// An edge is a crease if its faces meet at more than 30 degrees and its shading is not smooth, or at more
// than 80 degrees whatever its shading. The normals of a smooth edge differ by less than 10 degrees.
constexpr float kLineCosine = 0.866F - 1e-3F;
constexpr float kFoldCosine = 0.174F;
constexpr float kSmoothCosine = 0.985F;

/// Decides what kind of edge the half-edges between two vertices make.
class EdgeClassifier {
 public:
  EdgeClassifier(const Mesh& mesh, EdgeStyle style)
      : mesh_(mesh),
        style_(style),
        vertices_(weldPositions(mesh.positions, mesh.indices).indices),
        faceNormals_(mesh.triangleCount()) {
    parallelRanges(faceNormals_.size(), 8192, [&](std::size_t first, std::size_t end) {
      for (std::size_t i = first; i < end; ++i) faceNormals_[i] = normaliseOrZero(mesh.areaVector(i));
    });
  }

  /// Returns the welded vertices at the ends of a half-edge, the lower one first.
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> endsOf(std::uint32_t corner) const {
    return std::minmax(vertices_[corner], vertices_[nextCorner(corner)]);
  }

  /// Returns whether a triangle has edges. One that has no area still joins its neighbours, if its corners
  /// differ.
  [[nodiscard]] bool hasEdges(std::uint32_t triangle) const {
    const std::uint32_t* corners = &vertices_[std::size_t{3} * triangle];
    return corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0] &&
           mesh_.patchOf(triangle) != kCapPatch;
  }

  /// Adds the edge that some half-edges with the same ends make.
  void classify(std::span<const std::uint32_t> corners, MeshEdges& out) const {
    const std::uint32_t first = corners[0];
    MeshEdge edge = {first, first / 3, false};
    bool isDrawn = false;
    for (const std::uint32_t other : corners.subspan(1)) {
      // A face that is stored twice is not its own neighbour.
      if (vertices_[previousCorner(other)] == vertices_[previousCorner(first)]) continue;
      edge = {first, other / 3, vertices_[other] == vertices_[first]};
      isDrawn = isDrawn || separates(first, other);
    }
    if (isDrawn || edge.otherTriangle == first / 3) {
      out.drawn.push_back(edge);
    } else if (std::abs(glm::dot(faceNormals_[first / 3], faceNormals_[edge.otherTriangle])) < 1 - 1e-6F &&
               faceNormals_[first / 3] != glm::vec3(0) && faceNormals_[edge.otherTriangle] != glm::vec3(0)) {
      out.smooth.push_back(edge);
    }
  }

  /// Takes the open borders out of the lines where they are only hairline cracks in a smooth surface.
  void closeCracks(MeshEdges& edges) const {
    const auto isBorder = [](const MeshEdge& edge) { return edge.otherTriangle == edge.corner / 3; };
    std::vector<std::uint32_t> borders;
    for (const MeshEdge& edge : edges.drawn) {
      if (isBorder(edge) && (style_ != EdgeStyle::Wire || mesh_.patchOf(edge.corner / 3) != kNoPatch))
        borders.push_back(edge.corner);
    }
    const std::vector<std::uint32_t> partners = findCracks(mesh_, borders);
    std::vector<bool> isClosed(borders.empty() ? 0 : mesh_.indices.size());
    for (std::size_t i = 0; i < borders.size(); ++i) {
      if (partners[i] == kNoIndex || separates(borders[i], partners[i])) continue;
      isClosed[borders[i]] = true;
      edges.smooth.push_back({borders[i], partners[i] / 3, false});
    }
    if (!borders.empty())
      std::erase_if(edges.drawn, [&](const MeshEdge& edge) { return isClosed[edge.corner]; });
  }

 private:
  /// Returns whether a line always separates the triangles of two half-edges.
  [[nodiscard]] bool separates(std::uint32_t first, std::uint32_t other) const {
    const std::uint32_t a = first / 3;
    const std::uint32_t b = other / 3;
    if (mesh_.patchOf(a) != kNoPatch) return mesh_.patchOf(a) != mesh_.patchOf(b);
    if (style_ == EdgeStyle::Wire) return mesh_.faceOf(a) != mesh_.faceOf(b);
    if (mesh_.objects.size() > 1 &&
        Mesh::findRun(mesh_.objects, a).object != Mesh::findRun(mesh_.objects, b).object)
      return true;
    if (faceNormals_[a] == glm::vec3(0) || faceNormals_[b] == glm::vec3(0)) return false;
    const bool isFlipped = vertices_[other] == vertices_[first];
    const float cosine = glm::dot(faceNormals_[a], faceNormals_[b]) * (isFlipped ? -1.0F : 1.0F);
    if (cosine >= kLineCosine) return false;
    const auto isSmoothAt = [&](std::uint32_t corner, std::uint32_t across) {
      return std::abs(glm::dot(mesh_.normals[mesh_.indices[corner]], mesh_.normals[mesh_.indices[across]])) >
             kSmoothCosine;
    };
    return cosine < kFoldCosine || !isSmoothAt(first, isFlipped ? other : nextCorner(other)) ||
           !isSmoothAt(nextCorner(first), isFlipped ? nextCorner(other) : other);
  }

  const Mesh& mesh_;
  EdgeStyle style_;
  Buffer<std::uint32_t> vertices_;  ///< The welded vertex of each corner.
  Buffer<glm::vec3> faceNormals_;
};

MeshEdges computeEdges(const Mesh& mesh, EdgeStyle style) {
  const EdgeClassifier classifier(mesh, style);
  // A counting sort groups the half-edges by their lower vertex.
  std::vector<std::uint32_t> starts(mesh.positions.size() + 2);
  const auto forEachHalfEdge = [&](const auto& visit) {
    for (std::uint32_t triangle = 0; triangle < mesh.triangleCount(); ++triangle) {
      if (!classifier.hasEdges(triangle)) continue;
      for (std::uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner)
        visit(corner, classifier.endsOf(corner));
    }
  };
  forEachHalfEdge([&](std::uint32_t /*corner*/, auto ends) { ++starts[ends.first + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<std::uint64_t> sorted(
      starts.back());  // Each has the higher vertex in its upper half, and the corner below.
  forEachHalfEdge([&](std::uint32_t corner, auto ends) {
    sorted[starts[ends.first + 1]++] = std::uint64_t{ends.second} << 32U | corner;
  });

  constexpr std::size_t kVerticesPerTask = 4096;
  std::vector<MeshEdges> pieces(mesh.positions.size() / kVerticesPerTask + 1);
  parallelRanges(mesh.positions.size(), kVerticesPerTask, [&](std::size_t first, std::size_t end) {
    MeshEdges piece;
    std::vector<std::uint32_t> corners;
    for (std::size_t vertex = first; vertex < end; ++vertex) {
      std::sort(sorted.begin() + starts[vertex], sorted.begin() + starts[vertex + 1]);
      for (std::uint32_t i = starts[vertex]; i < starts[vertex + 1]; ++i) {
        corners.push_back(static_cast<std::uint32_t>(sorted[i]));
        if (i + 1 < starts[vertex + 1] && sorted[i + 1] >> 32U == sorted[i] >> 32U) continue;
        classifier.classify(corners, piece);
        corners.clear();
      }
    }
    pieces[first / kVerticesPerTask] = std::move(piece);
  });
  MeshEdges all;
  for (const MeshEdges& piece : pieces) {
    all.drawn.insert(all.drawn.end(), piece.drawn.begin(), piece.drawn.end());
    all.smooth.insert(all.smooth.end(), piece.smooth.begin(), piece.smooth.end());
  }
  classifier.closeCracks(all);
  return all;
}

}  // namespace

std::shared_ptr<const MeshEdges> findEdges(const Mesh& mesh, EdgeStyle style) {
  return mesh.memo.get(style == EdgeStyle::Wire ? "wire edges" : "feature edges", [&] {
    return std::make_shared<const MeshEdges>(mesh.isPointCloud() ? MeshEdges() : computeEdges(mesh, style));
  });
}

}  // namespace ssao
