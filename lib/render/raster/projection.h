#pragma once

#include <array>
#include <span>

#include "render/frame/tiles.h"
#include "render/frame/view.h"
#include "scene/model/model.h"

namespace ssao::raster {

/// Steps of the grid onto which vertices are snapped, in one sample.
inline constexpr int kSubpixelSteps = 256;

/// A triangle on screen. Each of its corners has a function of the place on the grid, counted from the
/// frame's centre, that is 0 along the opposite edge and grows inward. Two triangles get exactly opposite
/// ones for the edge that they share. Being homogeneous (Olano and Greer 1997), they need no clipping.
struct EdgeFunctions {
  glm::dvec3 dx;  ///< The change with x, for each corner.
  glm::dvec3 dy;
  glm::dvec3 atCentre;
  glm::dvec3 toBarycentric;  ///< Times these, they are in the proportions of the corners' weights.
  glm::dvec3 depths;
  double facing;  ///< Above 0 if it is wound toward the eye, and 0 if it has no area.
};

/// The triangles of a mesh, and then those of the ground, as shaders/geometry.vert places them.
class Projection {
 public:
  struct Vertex {
    glm::ivec2 gridPosition;
    float depth;
  };
  using Vertices = std::array<Vertex, 3>;

  /// Both must outlive it.
  Projection(const Mesh& mesh, const Camera& camera);

  [[nodiscard]] const Camera& camera() const { return camera_; }
  [[nodiscard]] bool isGround(std::uint32_t triangle) const { return triangle >= meshTriangles_; }

  [[nodiscard]] std::array<glm::vec3, 3> cornersOf(std::uint32_t triangle) const {
    if (!isGround(triangle)) return mesh_.trianglePositions(triangle);
    const GroundQuad& corners = camera_.ground->corners;
    return {corners[0], corners[1 + triangle - meshTriangles_], corners[2 + triangle - meshTriangles_]};
  }

  /// Those of stored triangles were placed ahead. There may be too many others to keep.
  [[nodiscard]] Vertices verticesOf(std::uint32_t triangle) const {
    if (!mesh_.isStored(triangle)) return projectCorners(triangle);
    const std::uint32_t* indices = &mesh_.indices[std::size_t{3} * triangle];
    return {vertices_[indices[0]], vertices_[indices[1]], vertices_[indices[2]]};
  }

  /// Places all vertices of a copy, in the order of its original's.
  void project(const MeshInstances::Instance& copy, Buffer<Vertex>& out) const;

  /// For going through a scattered list of the mesh's triangles: fetches what those a little further on need.
  /// GCC drops a call that only prefetches, unless it is inlined.
  [[gnu::always_inline]] void prefetchAhead(std::span<const std::uint32_t> remaining) const {
    constexpr std::size_t kDistance = 8;
    if (remaining.size() <= 2 * kDistance || !mesh_.isStored(remaining[2 * kDistance])) return;
    __builtin_prefetch(&mesh_.indices[std::size_t{3} * remaining[2 * kDistance]]);
    for (const std::uint32_t vertex :
         std::span(mesh_.indices).subspan(std::size_t{3} * remaining[kDistance], 3))
      __builtin_prefetch(&vertices_[vertex]);
  }

  /// The place of a sample on the grid.
  [[nodiscard]] glm::ivec2 gridPositionOf(glm::ivec2 sample) const {
    return sample * kSubpixelSteps + gridOrigin_;
  }

  /// The samples that may lie within `margin` steps of it; there may be none.
  [[nodiscard]] Tile computeBounds(std::uint32_t triangle, const Vertices& vertices, int margin = 0) const {
    const auto& [first, second, third] = vertices;
    const glm::ivec2 low = glm::min(first.gridPosition, glm::min(second.gridPosition, third.gridPosition));
    if (low.x == kUnsnapped) return clippedBounds(triangle);
    return samplesBetween(
        low - margin,
        glm::max(first.gridPosition, glm::max(second.gridPosition, third.gridPosition)) + margin);
  }

  /// Never if a vertex is off the grid.
  static bool isBackFacing(const Vertices& vertices) {
    const auto& [a, b, c] = vertices;
    const glm::dvec2 first = glm::dvec2(b.gridPosition) - glm::dvec2(a.gridPosition);
    const glm::dvec2 second = glm::dvec2(c.gridPosition) - glm::dvec2(a.gridPosition);
    return std::min({a.gridPosition.x, b.gridPosition.x, c.gridPosition.x}) != kUnsnapped &&
           first.x * second.y < first.y * second.x;
  }

  [[nodiscard]] EdgeFunctions computeEdges(std::uint32_t triangle, const Vertices& vertices) const {
    EdgeFunctions edges;
    std::array<glm::dvec3, 3> corners;
    for (int i = 0; i < 3; ++i) {
      const Vertex& vertex = vertices[i];
      const bool isSnapped = vertex.gridPosition.x != kUnsnapped;
      corners[i] = isSnapped ? glm::dvec3(vertex.gridPosition, 1) : homogeneous(triangle, i);
      edges.depths[i] = isSnapped ? vertex.depth : depthOf(triangle, i);
      edges.toBarycentric[i] = isSnapped && !camera_.lens.ortho ? 1 / edges.depths[i] : 1;
    }
    const glm::dmat3 lines(glm::cross(corners[1], corners[2]), glm::cross(corners[2], corners[0]),
                           glm::cross(corners[0], corners[1]));
    edges.facing = lines[0].z * corners[0].z + lines[1].z * corners[1].z + lines[2].z * corners[2].z;
    const glm::dmat3 coefficients = glm::transpose(lines) * (edges.facing < 0 ? -1.0 : 1.0);
    edges.dx = coefficients[0];
    edges.dy = coefficients[1];
    edges.atCentre = coefficients[2];
    return edges;
  }

 private:
  /// For a vertex behind the eye, or far outside the frame.
  static constexpr int kUnsnapped = INT32_MIN;

  [[nodiscard]] Vertex project(const glm::vec3& point) const;
  [[nodiscard]] Vertices projectCorners(std::uint32_t triangle) const;

  [[nodiscard]] Tile samplesBetween(glm::ivec2 low, glm::ivec2 high) const {
    static_assert(kSubpixelSteps == 1 << 8);
    return {glm::max((low - gridOrigin_ + (kSubpixelSteps - 1)) >> 8, 0),
            glm::min(((high - gridOrigin_) >> 8) + 1, camera_.lens.size)};
  }

  [[nodiscard]] double depthOf(std::uint32_t triangle, int corner) const;
  [[nodiscard]] glm::dvec3 homogeneous(std::uint32_t triangle, int corner) const;
  [[nodiscard]] Tile clippedBounds(std::uint32_t triangle) const;

  const Mesh& mesh_;
  const Camera& camera_;
  std::uint32_t meshTriangles_;
  glm::ivec2 gridOrigin_;
  glm::mat4 view_;
  glm::vec2 toClip_;
  glm::vec2 halfFrameSteps_;  ///< From the frame's centre to its edges.
  Buffer<Vertex> vertices_;
};

}  // namespace ssao::raster
