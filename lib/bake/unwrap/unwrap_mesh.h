// The welded mesh that unwrapping works on, with its adjacency and the cost of a seam along each edge.
//
// Corner 3f + i is vertex i of face f. It also stands for the half-edge from that vertex to the next.
#pragma once

#include <atomic>
#include <glm/geometric.hpp>
#include <span>
#include <vector>

#include "scene/geometry/adjacency.h"
#include "scene/model/model.h"

namespace ssao::unwrap {

using Faces = std::vector<std::uint32_t>;

/// A subset of the faces of an UnwrapMesh. Its corners are numbered by the faces' positions in `faces`.
struct Patch {
  Faces faces;
  /// The opposite half-edge of each corner, or kNoIndex on the boundary.
  std::vector<std::uint32_t> opposite;

  /// Converts a corner of the patch to a corner of the whole mesh.
  [[nodiscard]] std::uint32_t meshCorner(std::uint32_t corner) const {
    return 3 * faces[corner / 3] + corner % 3;
  }

  /// Splits the patch into edge-connected pieces that each have one label. `labels` is indexed like `faces`,
  /// and the pieces hold face indices of the whole mesh.
  [[nodiscard]] std::vector<Faces> connectedPieces(std::span<const std::uint32_t> labels) const;
};

/// The triangles to unwrap, connected wherever their vertices have the same position.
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

  /// Returns a face's unit normal, or zero if the face is too thin to have a reliable one.
  [[nodiscard]] const glm::vec3& normalOf(std::uint32_t face) const { return normals_[face]; }

  /// Returns 1 minus the cosine of the angle between the normals on both sides of an interior edge.
  [[nodiscard]] float bendAt(std::uint32_t corner) const;

  /// Returns the cost of a seam along an interior edge: its length, reduced if the edge is sharp or hidden.
  [[nodiscard]] float seamCostAt(std::uint32_t corner) const { return seamCosts_[corner]; }

  /// Builds a patch of the given faces. Several threads may call this at once, if their patches share no
  /// face.
  [[nodiscard]] Patch makePatch(Faces faces) const;

 private:
  void computeSeamCosts(const std::vector<float>& visibility);

  WeldedMesh welded_;
  Buffer<std::uint32_t> opposite_;
  Buffer<double> areas_;
  Buffer<glm::vec3> normals_;
  Buffer<float> seamCosts_;
  /// The index of each face within the last patch that contained it.
  mutable std::vector<std::atomic<std::uint32_t>> patchIndices_;
};

/// Estimates the unoccluded fraction of the hemisphere above each face of `mesh`. `triangles` maps those
/// faces to the triangles of `model`. In a build without Embree, every value is 1.
std::vector<float> estimateFaceVisibility(const UnwrapMesh& mesh, const Model& model,
                                          std::span<const std::uint32_t> triangles);

}  // namespace ssao::unwrap
