// Chooses the shapes of an asset that are stored once and drawn through instances. All other shapes are
// merged into one mesh, as in static batching, because normals and the order of coplanar faces are found
// across the parts of a mesh.
#pragma once

#include <vector>

#include "scene/analysis/subject.h"
#include "scene/model/asset.h"
#include "scene/model/triangles.h"

namespace ssao {

/// A shape that is stored once.
struct SharedShape {
  Triangles triangles;         ///< The shape as its first instance places it, in a model space of its own.
  Buffer<glm::vec4> tangents;  ///< One for each position of `triangles`, or empty.
  glm::dmat4 toShape{1};  ///< Transforms the positions of `triangles` back into the shape's own coordinates.
  std::vector<std::size_t>
      placements;  ///< The indices of the asset's placements that become instances of it.
  std::vector<InstanceExtent> extents;  ///< One for each entry of `placements`.
};

/// Returns the shapes that are worth sharing, or none if sharing would save little memory.
std::vector<SharedShape> findSharedShapes(const Asset& asset, const FlattenOptions& options);

}  // namespace ssao
