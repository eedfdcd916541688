// Builds a mesh from chosen triangles of another, or from pieces of them.
#pragma once

#include <memory>

#include "scene/model/mesh.h"

namespace ssao {

/// Collects triangles that come from one mesh. Each keeps the material, object, face and coplanar order of
/// its source.
class SubmeshBuilder {
 public:
  /// `source` must outlive the builder.
  explicit SubmeshBuilder(const Mesh& source);

  /// Adds a whole triangle of the source. Triangles must be added in the order of their materials.
  void copyTriangle(std::uint32_t triangle);

  /// Returns the new index of one of the source's vertices, which it copies if necessary.
  std::uint32_t copyVertex(std::uint32_t vertex);

  /// Adds a vertex at `position`, whose other attributes lie a fraction of the way between two of the
  /// source's.
  std::uint32_t addVertex(const glm::vec3& position, std::uint32_t from, std::uint32_t to, float fraction);

  /// Adds a triangle of new indices that stands for the source's `triangle`. It has no tangents.
  void addTriangle(std::uint32_t triangle, const std::array<std::uint32_t, 3>& corners);

  /// Gives access to the mesh so far.
  Mesh& mesh() { return *mesh_; }

  /// Returns the mesh, and starts a new one.
  std::shared_ptr<Mesh> finish();

 private:
  const Mesh& source_;
  std::shared_ptr<Mesh> mesh_ = std::make_shared<Mesh>();
  std::vector<std::uint32_t> newIndices_;  ///< For each of the source's vertices, its copy, or kNoIndex.
  std::vector<std::uint32_t> copied_;      ///< The vertices that have a copy.
};

}  // namespace ssao
