#pragma once

#include <glm/vec2.hpp>

#include "scene/model/model.h"

namespace ssao {

/// Where a coarse mesh with smooth normals curves inward, its edges are creases that the surface it stands
/// for does not have, and rays would draw them as dark lines. This gives a smooth surface that lies over the
/// creases and about touches the facets between them. It is the mesh itself wherever that is flat or convex.
class TerminatorOffsets {
 public:
  /// `mesh` must outlive it.
  explicit TerminatorOffsets(const Mesh& mesh);

  /// Above the point with these barycentric weights, on the side that `outward` points to.
  [[nodiscard]] float heightAt(std::size_t triangle, const glm::vec3& barycentrics,
                               const glm::vec3& outward) const;

 private:
  [[nodiscard]] float sagitta(std::uint32_t from, std::uint32_t to) const;

  const Mesh& mesh_;
  Buffer<glm::vec2> maxSagitta_;  ///< The largest sag at each vertex: on its normal's side, and on the other.
};

}  // namespace ssao
