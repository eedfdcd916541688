#pragma once

#include <array>
#include <span>

#include "render/frame/tiles.h"
#include "render/frame/view.h"
#include "scene/model/model.h"

namespace ssao::raster {

/// Steps of the grid onto which vertices are snapped, in one sample.
inline constexpr int kSubsamples = 256;

/// A triangle on screen. Each of its corners has a function of the place on the grid, counted from the
/// frame's centre, that is 0 along the opposite edge and grows inward. Two triangles get exactly opposite
/// ones for the edge that they share. Being homogeneous (Olano and Greer 1997), they need no clipping.
struct Edges {
  glm::dvec3 across;  ///< The change with x, for each corner.
  glm::dvec3 up;
  glm::dvec3 atCentre;
  glm::dvec3 toWeight;  ///< Times these, they are in the proportions of the corners' weights.
  glm::dvec3 depths;
  double facing;  ///< Above 0 if it is wound toward the eye, and 0 if it has no area.
};

/// The triangles of a mesh, and then those of the ground, as shaders/geometry.vert places them.
class Projection {
 public:
  struct Vertex {
    glm::ivec2 place;
    float depth;
  };
  using Vertices = std::array<Vertex, 3>;

  /// Both must outlive it.
  Projection(const Mesh& mesh, const Camera& camera);

  [[nodiscard]] const Camera& camera() const { return camera_; }
  [[nodiscard]] bool isGround(std::uint32_t triangle) const { return triangle >= meshTriangles_; }

  [[nodiscard]] std::array<glm::vec3, 3> cornersOf(std::uint32_t triangle) const {
    if (!isGround(triangle)) return mesh_.cornersOf(triangle);
    const GroundQuad& corners = camera_.ground->corners;
    return {corners[0], corners[1 + triangle - meshTriangles_], corners[2 + triangle - meshTriangles_]};
  }

  /// Those of stored triangles were placed ahead. There may be too many others to keep.
  [[nodiscard]] Vertices verticesOf(std::uint32_t triangle) const {
    if (!mesh_.isStored(triangle)) return placeCorners(triangle);
    const std::uint32_t* indices = &mesh_.indices[std::size_t{3} * triangle];
    return {vertices_[indices[0]], vertices_[indices[1]], vertices_[indices[2]]};
  }

  /// Places all vertices of a copy, in the order of its original's.
  void place(const Copies::Copy& copy, Buffer<Vertex>& out) const;

  /// For going through a scattered list of the mesh's triangles: fetches what those a little further on need.
  /// GCC drops a call that only prefetches, unless it is inlined.
  [[gnu::always_inline]] void lookAhead(std::span<const std::uint32_t> rest) const {
    constexpr std::size_t kSteps = 8;
    if (rest.size() <= 2 * kSteps || !mesh_.isStored(rest[2 * kSteps])) return;
    __builtin_prefetch(&mesh_.indices[std::size_t{3} * rest[2 * kSteps]]);
    for (const std::uint32_t vertex : std::span(mesh_.indices).subspan(std::size_t{3} * rest[kSteps], 3))
      __builtin_prefetch(&vertices_[vertex]);
  }

  /// The place of a sample on the grid.
  [[nodiscard]] glm::ivec2 placeOf(glm::ivec2 sample) const { return sample * kSubsamples + firstPlace_; }

  /// The samples that may lie within `margin` steps of it; there may be none.
  [[nodiscard]] Tile boundsOf(std::uint32_t triangle, const Vertices& vertices, int margin = 0) const {
    const auto& [first, second, third] = vertices;
    const glm::ivec2 low = glm::min(first.place, glm::min(second.place, third.place));
    if (low.x == kUnsnapped) return clippedBounds(triangle);
    return samplesBetween(low - margin, glm::max(first.place, glm::max(second.place, third.place)) + margin);
  }

  /// Never if a vertex is off the grid.
  static bool looksLikeBack(const Vertices& vertices) {
    const auto& [a, b, c] = vertices;
    const glm::dvec2 first = glm::dvec2(b.place) - glm::dvec2(a.place);
    const glm::dvec2 second = glm::dvec2(c.place) - glm::dvec2(a.place);
    return std::min({a.place.x, b.place.x, c.place.x}) != kUnsnapped &&
           first.x * second.y < first.y * second.x;
  }

  [[nodiscard]] Edges edgesOf(std::uint32_t triangle, const Vertices& vertices) const {
    Edges edges;
    std::array<glm::dvec3, 3> corners;
    for (int i = 0; i < 3; ++i) {
      const Vertex& vertex = vertices[i];
      const bool isSnapped = vertex.place.x != kUnsnapped;
      corners[i] = isSnapped ? glm::dvec3(vertex.place, 1) : homogeneous(triangle, i);
      edges.depths[i] = isSnapped ? vertex.depth : depthOf(triangle, i);
      edges.toWeight[i] = isSnapped && !camera_.lens.ortho ? 1 / edges.depths[i] : 1;
    }
    const glm::dmat3 lines(glm::cross(corners[1], corners[2]), glm::cross(corners[2], corners[0]),
                           glm::cross(corners[0], corners[1]));
    edges.facing = lines[0].z * corners[0].z + lines[1].z * corners[1].z + lines[2].z * corners[2].z;
    const glm::dmat3 terms = glm::transpose(lines) * (edges.facing < 0 ? -1.0 : 1.0);
    edges.across = terms[0];
    edges.up = terms[1];
    edges.atCentre = terms[2];
    return edges;
  }

 private:
  /// For a vertex behind the eye, or far outside the frame.
  static constexpr int kUnsnapped = INT32_MIN;

  [[nodiscard]] Vertex place(const glm::vec3& point) const;
  [[nodiscard]] Vertices placeCorners(std::uint32_t triangle) const;

  [[nodiscard]] Tile samplesBetween(glm::ivec2 low, glm::ivec2 high) const {
    static_assert(kSubsamples == 1 << 8);
    return {glm::max((low - firstPlace_ + (kSubsamples - 1)) >> 8, 0),
            glm::min(((high - firstPlace_) >> 8) + 1, camera_.lens.size)};
  }

  [[nodiscard]] double depthOf(std::uint32_t triangle, int corner) const;
  [[nodiscard]] glm::dvec3 homogeneous(std::uint32_t triangle, int corner) const;
  [[nodiscard]] Tile clippedBounds(std::uint32_t triangle) const;

  const Mesh& mesh_;
  const Camera& camera_;
  std::uint32_t meshTriangles_;
  glm::ivec2 firstPlace_;
  glm::mat4 view_;
  glm::vec2 toClip_;
  glm::vec2 steps_;  ///< From the frame's centre to its edges.
  Buffer<Vertex> vertices_;
};

}  // namespace ssao::raster
