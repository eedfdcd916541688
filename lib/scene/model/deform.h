// Gives a model new vertex positions, while its faces, UVs and materials stay the same.
#pragma once

#include <memory>
#include <span>

#include "core/settings/load_settings.h"
#include "scene/model/model.h"

namespace ssao {

/// A model's topology, prepared so that a model with moved vertices can be made quickly. An edge that is a
/// crease in the original stays one, and no other edge becomes one, so the shading does not jump between
/// frames.
class DeformableModel {
 public:
  /// `rest` must have been built with GeometryDetail::WithSource, and with these `normals`.
  DeformableModel(std::shared_ptr<const Model> rest, Normals normals);

  [[nodiscard]] std::size_t vertexCount() const { return rest_->source.positions.size(); }

  /// Returns the model with a finite position for each of the file's vertices. `normals` has a vector of any
  /// length for each of them, or is empty. Throws FileError if the result is too large or too small.
  [[nodiscard]] std::shared_ptr<const Model> deform(std::span<const glm::dvec3> positions,
                                                    std::span<const glm::vec3> normals,
                                                    GeometryDetail geometry) const;

 private:
  void splitVertices(Normals normals);
  void groupCorners(Normals normals);
  /// Copies the caller's normals into a mesh that has its new positions. Returns false if any is zero.
  bool takeNormals(std::span<const glm::vec3> given, Mesh& mesh) const;
  /// Computes the normals of a mesh from its faces: all of them, or only those that are zero.
  void computeNormals(bool onlyMissing, Mesh& mesh) const;

  std::shared_ptr<const Model> rest_;
  bool takesNormals_;  ///< Whether --normals lets the caller's normals be used.
  Mesh mesh_;          ///< The mesh at rest, in which each vertex comes from only one of the file's.
  Buffer<std::uint32_t> fileVertices_;  ///< The file's vertex for each vertex of `mesh_`.
  Buffer<std::uint32_t> firstCorners_;  ///< A corner that uses each vertex of `mesh_`.
  std::vector<bool> isFramed_;          ///< Whether each vertex counts for framing. Empty if all do.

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
