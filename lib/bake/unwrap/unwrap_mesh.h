#pragma once

#include <atomic>
#include <glm/geometric.hpp>
#include <span>
#include <vector>

#include "scene/geometry/adjacency.h"
#include "scene/model/model.h"

namespace ssao::unwrap {

using Faces = std::vector<std::uint32_t>;

/// Some faces of a shell. Its corners count from its own first face.
struct Patch {
  Faces faces;
  std::vector<std::uint32_t> opposite;  ///< As findOppositeCorners() gives them; kNoIndex at its rim.

  [[nodiscard]] std::uint32_t meshCorner(std::uint32_t corner) const {
    return 3 * faces[corner / 3] + corner % 3;
  }

  /// The faces, grouped so that each group has one label and is joined by edges.
  [[nodiscard]] std::vector<Faces> connectedPieces(std::span<const std::uint32_t> labels) const;
};

/// The triangles to unwrap, joined wherever their vertices lie in one place.
class UnwrapMesh {
 public:
  UnwrapMesh(const Model& model, std::span<const std::uint32_t> triangles);

  [[nodiscard]] std::size_t faceCount() const { return areas_.size(); }
  [[nodiscard]] std::uint32_t vertexAt(std::uint32_t corner) const { return welded_.indices[corner]; }
  [[nodiscard]] std::size_t vertexCount() const { return welded_.positions.size(); }
  [[nodiscard]] glm::dvec3 positionAt(std::uint32_t corner) const {
    return welded_.positions[vertexAt(corner)];
  }
  [[nodiscard]] glm::dvec3 edgeAt(std::uint32_t corner) const {
    return positionAt(nextCorner(corner)) - positionAt(corner);
  }
  [[nodiscard]] glm::dvec3 centroidOf(std::uint32_t face) const {
    return (positionAt(3 * face) + positionAt(3 * face + 1) + positionAt(3 * face + 2)) / 3.0;
  }
  [[nodiscard]] std::uint32_t opposite(std::uint32_t corner) const { return opposite_[corner]; }
  [[nodiscard]] double areaOf(std::uint32_t face) const { return areas_[face]; }

  /// Zero if the face is too thin to have one.
  [[nodiscard]] const glm::vec3& normalOf(std::uint32_t face) const { return normals_[face]; }

  /// Of an edge that has two faces: 1 less the cosine of the angle between their normals.
  [[nodiscard]] float bendAt(std::uint32_t corner) const;

  /// What a seam along such an edge costs: its length, but less where it is sharp or hidden.
  [[nodiscard]] float seamCostAt(std::uint32_t corner) const { return seamCosts_[corner]; }

  /// Threads may make patches at once, if those have no face in common.
  [[nodiscard]] Patch makePatch(Faces faces) const;

 private:
  void computeSeamCosts(const std::vector<float>& visibility);

  WeldedMesh welded_;
  Buffer<std::uint32_t> opposite_;
  Buffer<double> areas_;
  Buffer<glm::vec3> normals_;
  Buffer<float> seamCosts_;
  mutable std::vector<std::atomic<std::uint32_t>>
      patchIndices_;  ///< Of each face, in the last patch that had it.
};

/// For each face of the shell, its unoccluded share of the sky; 1 in a build without Embree.
std::vector<float> estimateFaceVisibility(const UnwrapMesh& mesh, const Model& model,
                                          std::span<const std::uint32_t> triangles);

}  // namespace ssao::unwrap
