// Finds the edges of a mesh that a line drawing may show.
#pragma once

#include <memory>

#include "core/settings/values.h"
#include "scene/model/mesh.h"

namespace ssao {

/// An edge, as the corner of a triangle that it starts from. A corner is an index into Mesh::indices.
struct MeshEdge {
  std::uint32_t corner;
  std::uint32_t otherTriangle;  ///< The triangle on its other side. At a border, it is the corner's own.
  bool isFlipped;               ///< Whether the two triangles are wound in opposite senses.
};

struct MeshEdges {
  std::vector<MeshEdge> drawn;   ///< These are drawn from every direction.
  std::vector<MeshEdge> smooth;  ///< These are drawn only where they lie on a silhouette.
};

/// Returns a mesh's edges for a style other than None. The result is kept in the mesh's memo.
std::shared_ptr<const MeshEdges> findEdges(const Mesh& mesh, EdgeStyle style);

}  // namespace ssao
