// The software rasteriser's vertex stage and triangle set-up: it projects vertices, snaps them to a subpixel
// grid, and computes each triangle's bounds and edge functions.

#pragma once

#include <array>
#include <span>

#include "render/frame/tiles.h"
#include "render/frame/view.h"
#include "scene/model/model.h"

namespace ssao::raster {

/// The number of steps of the subpixel grid in one sample. Vertices are snapped to this grid, whose origin is
/// the frame's centre.
inline constexpr int kSubpixelSteps = 256;

/// The three edge functions of a triangle, dx * x + dy * y + atCentre, on the subpixel grid. Function i is 0
/// on the edge opposite corner i, and grows towards the inside.
///
/// Two triangles get exactly opposite functions for an edge that they share, so no gap can open between them.
/// The functions are homogeneous (Olano and Greer 1997), so triangles need no clipping.
struct EdgeFunctions {
  glm::dvec3 dx;
  glm::dvec3 dy;
  glm::dvec3 atCentre;
  glm::dvec3 toBarycentric;  ///< Factors that make the functions proportional to the barycentrics.
  glm::dvec3 depths;         ///< The depth of each corner.
  double facing;             ///< Positive for a front face, negative for a back face, and 0 for no area.
};

/// Projects triangles exactly as shaders/geometry.vert does. The ground's two triangles are numbered after
/// the mesh's.
class Projection {
 public:
  struct Vertex {
    glm::ivec2 gridPosition;
    float depth;
  };
  using Vertices = std::array<Vertex, 3>;

  /// Projects all stored vertices of the mesh. `mesh` and `camera` must outlive the projection.
  Projection(const Mesh& mesh, const Camera& camera);

  [[nodiscard]] const Camera& camera() const { return camera_; }
  [[nodiscard]] bool isGround(std::uint32_t triangle) const { return triangle >= meshTriangles_; }

  /// Returns a triangle's corners in model space.
  [[nodiscard]] std::array<glm::vec3, 3> cornersOf(std::uint32_t triangle) const {
    if (!isGround(triangle)) return mesh_.trianglePositions(triangle);
    const GroundQuad& corners = camera_.ground->corners;
    return {corners[0], corners[1 + triangle - meshTriangles_], corners[2 + triangle - meshTriangles_]};
  }

  /// Returns a triangle's projected vertices. Those of instances and the ground are projected on demand,
  /// because instances may have too many to store.
  [[nodiscard]] Vertices verticesOf(std::uint32_t triangle) const {
    if (!mesh_.isStored(triangle)) return projectCorners(triangle);
    const std::uint32_t* indices = &mesh_.indices[std::size_t{3} * triangle];
    return {vertices_[indices[0]], vertices_[indices[1]], vertices_[indices[2]]};
  }

  /// Projects all vertices of an instance into `out`, in the order of its prototype's vertices.
  void project(const MeshInstances::Instance& instance, Buffer<Vertex>& out) const;

  /// Prefetches the indices and vertices of triangles a little further down a list. It must be inlined,
  /// because GCC removes a call that does nothing but prefetch.
  [[gnu::always_inline]] void prefetchAhead(std::span<const std::uint32_t> remaining) const {
    constexpr std::size_t kDistance = 8;
    if (remaining.size() <= 2 * kDistance || !mesh_.isStored(remaining[2 * kDistance])) return;
    __builtin_prefetch(&mesh_.indices[std::size_t{3} * remaining[2 * kDistance]]);
    for (const std::uint32_t vertex :
         std::span(mesh_.indices).subspan(std::size_t{3} * remaining[kDistance], 3))
      __builtin_prefetch(&vertices_[vertex]);
  }

  /// Returns the position of a sample's centre on the subpixel grid.
  [[nodiscard]] glm::ivec2 gridPositionOf(glm::ivec2 sample) const {
    return sample * kSubpixelSteps + gridOrigin_;
  }

  /// Returns the samples in a triangle's bounding box, widened by `margin` grid steps. The result may be
  /// empty.
  [[nodiscard]] Tile computeBounds(std::uint32_t triangle, const Vertices& vertices, int margin = 0) const {
    const auto& [first, second, third] = vertices;
    const glm::ivec2 low = glm::min(first.gridPosition, glm::min(second.gridPosition, third.gridPosition));
    if (low.x == kUnsnapped) return clippedBounds(triangle);
    return samplesBetween(
        low - margin,
        glm::max(first.gridPosition, glm::max(second.gridPosition, third.gridPosition)) + margin);
  }

  /// Returns whether a triangle is back-facing. It returns false if any vertex could not be snapped to the
  /// grid.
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
  /// The grid position of a vertex that is behind the eye, or too far outside the frame to be snapped.
  static constexpr int kUnsnapped = INT32_MIN;

  [[nodiscard]] Vertex project(const glm::vec3& point) const;
  [[nodiscard]] Vertices projectCorners(std::uint32_t triangle) const;

  /// Returns the samples of the frame that lie between two grid positions, inclusive.
  [[nodiscard]] Tile samplesBetween(glm::ivec2 low, glm::ivec2 high) const {
    static_assert(kSubpixelSteps == 1 << 8);
    return {glm::max((low - gridOrigin_ + (kSubpixelSteps - 1)) >> 8, 0),
            glm::min(((high - gridOrigin_) >> 8) + 1, camera_.lens.size)};
  }

  [[nodiscard]] double depthOf(std::uint32_t triangle, int corner) const;
  /// Returns a corner's unsnapped grid position in homogeneous coordinates (x, y, w).
  [[nodiscard]] glm::dvec3 homogeneous(std::uint32_t triangle, int corner) const;
  /// Returns the bounds of a triangle that has an unsnapped vertex, after clipping it to the near plane.
  [[nodiscard]] Tile clippedBounds(std::uint32_t triangle) const;

  const Mesh& mesh_;
  const Camera& camera_;
  std::uint32_t meshTriangles_;
  glm::ivec2 gridOrigin_;  ///< The grid position of sample (0, 0).
  glm::mat4 view_;
  glm::vec2 toClip_;
  glm::vec2 halfFrameSteps_;  ///< Half the frame's size, in grid steps.
  Buffer<Vertex> vertices_;
};

}  // namespace ssao::raster
