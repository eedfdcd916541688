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
inline constexpr int kSubpixelBits = 8;
static_assert(kSubpixelSteps == 1 << kSubpixelBits);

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

/// Projects triangles exactly as shaders/geometry.vert does.
class Projection {
 public:
  struct Vertex {
    glm::ivec2 gridPosition;
    float depth;
  };
  using Vertices = std::array<Vertex, 3>;

  /// The values that projecting a vertex needs.
  struct Uniforms {
    glm::mat4 view;
    glm::vec2 toClip;
    glm::vec2 halfFrameSteps;  ///< Half the frame's size, in grid steps.
    glm::vec2 shiftSteps;      ///< The lens's shift, in grid steps.
    bool isOrtho;
  };

  /// The grid position of a vertex that is behind the eye, or too far outside the frame to be snapped.
  static constexpr int kUnsnapped = INT32_MIN;
  /// A vertex is snapped if its normalised device coordinates are smaller than this.
  static constexpr float kGuardBand = 4;
  /// SIMD code reads a vertex as 16 bytes, so an array of vertices needs this many more at its end.
  static constexpr std::size_t kSpareVertices = 1;

  /// Projects the vertices of the model's instances. `model` and `camera` must outlive the projection.
  Projection(const Model& model, const Camera& camera);

  [[nodiscard]] const Camera& camera() const { return camera_; }

  /// Returns a triangle's projected vertices.
  [[nodiscard]] Vertices verticesOf(std::uint32_t triangle) const {
    const MeshInstance& instance = model_.instanceOf(triangle);
    const Vertex* vertices = storedVertices(instance);
    if (vertices == nullptr) return projectCorners(instance, triangle - instance.firstTriangle);
    const std::uint32_t* indices = instance.mesh->vertexIndices(triangle - instance.firstTriangle);
    return {vertices[indices[0]], vertices[indices[1]], vertices[indices[2]]};
  }

  /// Returns the projected vertices of one of the model's instances, or null if they are not stored. A model
  /// with very many instances has too many to store.
  [[nodiscard]] const Vertex* storedVertices(const MeshInstance& instance) const {
    return storedVertices_[&instance - model_.instances.data()];
  }

  /// Projects `count` vertices of an instance into `out`, starting at the vertex `first`.
  void project(const MeshInstance& instance, std::size_t first, std::size_t count, Vertex* out) const;

  /// Projects the corners of one triangle of an instance's mesh.
  [[nodiscard]] Vertices projectCorners(const MeshInstance& instance, std::size_t triangle) const;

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

  /// Returns the bounds of a triangle that has an unsnapped vertex, after clipping it to the near plane.
  [[nodiscard]] Tile clippedBounds(std::uint32_t triangle) const;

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
  [[nodiscard]] Vertex project(const glm::vec3& point) const;

  /// Returns the samples of the frame that lie between two grid positions, inclusive.
  [[nodiscard]] Tile samplesBetween(glm::ivec2 low, glm::ivec2 high) const {
    return {glm::max((low - gridOrigin_ + (kSubpixelSteps - 1)) >> kSubpixelBits, 0),
            glm::min(((high - gridOrigin_) >> kSubpixelBits) + 1, camera_.lens.size)};
  }

  [[nodiscard]] double depthOf(std::uint32_t triangle, int corner) const;
  /// Returns a corner's unsnapped grid position in homogeneous coordinates (x, y, w).
  [[nodiscard]] glm::dvec3 homogeneous(std::uint32_t triangle, int corner) const;

  const Model& model_;
  const Camera& camera_;
  glm::ivec2 gridOrigin_;  ///< The grid position of sample (0, 0).
  Uniforms uniforms_;
  Buffer<Vertex> vertices_;
  std::vector<Vertex*> storedVertices_;  ///< For each instance, a pointer into `vertices_`, or null.
};

}  // namespace ssao::raster
