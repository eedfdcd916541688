// Offsets ray origins from a coarse mesh to the smooth surface that its normals describe. This avoids the
// concave form of the shadow-terminator problem.

#pragma once

#include <glm/vec2.hpp>

#include "scene/model/model.h"

namespace ssao {

/// Gives the height of a smooth surface above a mesh. Where a coarse mesh with smooth normals is concave, its
/// edges are creases that the intended surface does not have, and rays would draw them as dark lines. The
/// smooth surface passes over the creases and roughly touches the triangles between them. Wherever the mesh
/// is flat or convex, the height is 0.
class TerminatorOffsets {
 public:
  /// `model` must outlive this object. What it derives from each mesh is kept for other models.
  explicit TerminatorOffsets(const Model& model);

  /// Returns the height in model units above a point of a triangle, on the side that `outward` points to.
  [[nodiscard]] float heightAt(std::size_t triangle, const glm::vec3& barycentrics,
                               const glm::vec3& outward) const;

 private:
  const Model& model_;
  /// For each instance, the largest sagitta of the edges at each vertex of its mesh: x on the side of the
  /// normal, and y on the other side.
  std::vector<const Buffer<glm::vec2>*> maxSagittas_;
};

}  // namespace ssao
