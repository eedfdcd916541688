// DeformableMesh, which makes copies of a mesh with new vertex positions.
#pragma once

#include <memory>
#include <span>

#include "core/settings/values.h"
#include "scene/model/mesh.h"
#include "scene/model/placement.h"

namespace ssao {

/// A mesh's topology, prepared so that a mesh with moved vertices can be made quickly. An edge that is a
/// crease in the original stays one, and no other edge becomes one, so the shading does not jump between
/// frames.
class DeformableMesh {
 public:
  /// `rest` must have been built with these `normals`. `cornerVertices` has the file's vertex for each of its
  /// corners. If the caller knows the normals that the file's vertices have at rest, `restNormals` has them.
  DeformableMesh(const Mesh& rest, std::span<const std::uint32_t> cornerVertices, Normals normals,
                 std::span<const glm::vec3> restNormals = {});

  /// Returns the file's vertex for each vertex of the meshes that deform() makes.
  [[nodiscard]] const Buffer<std::uint32_t>& fileVertices() const { return fileVertices_; }

  /// Returns the mesh with a new position for each of the file's vertices, moved into the model space of
  /// `placement`. `normals` has a vector of any length for each of them, or is empty. A zero normal is
  /// computed from the faces.
  [[nodiscard]] std::shared_ptr<Mesh> deform(std::span<const glm::dvec3> positions,
                                             std::span<const glm::vec3> normals,
                                             const Placement& placement) const;

 private:
  void splitVertices(const Mesh& merged, std::span<const std::uint32_t> cornerVertices, Normals normals);
  void groupCorners(Normals normals);
  /// Copies the caller's normals into a mesh that has its new positions. Returns false if any is zero.
  bool takeNormals(std::span<const glm::vec3> given, Mesh& mesh) const;
  /// Computes the normals of a mesh from its faces: all of them, or only those that are zero.
  void computeNormals(bool onlyMissing, Mesh& mesh) const;

  bool takesNormals_;  ///< Whether --normals lets the caller's normals be used.
  Mesh mesh_;          ///< The mesh at rest, in which each vertex comes from only one of the file's.
  Buffer<std::uint32_t> fileVertices_;
  /// Whether the file's normal of each vertex points against the winding. If this is empty, every frame
  /// decides anew, which goes wrong where a face folds over.
  std::vector<bool> isReversed_;
  Buffer<std::uint32_t> firstCorners_;  ///< A corner that uses each vertex of `mesh_`.

  /// An index with the sign of a normal, since faces that share a normal need not be wound the same way.
  struct SignedIndex {
    std::uint32_t index;
    float sign;
  };
  // The corners that share a normal form a group. Those of group g run from groupCorners_[groupStarts_[g]] up
  // to groupCorners_[groupStarts_[g + 1]].
  Buffer<SignedIndex> vertexGroups_;
  Buffer<std::uint32_t> groupStarts_;
  Buffer<SignedIndex> groupCorners_;
};

}  // namespace ssao
