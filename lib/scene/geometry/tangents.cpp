#include "scene/geometry/tangents.h"

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/welder.h"

namespace ssao {
namespace {

/// How a triangle is oriented in UV space.
struct UvOrientation {
  glm::vec3 dpdu{};  ///< Unit length, or zero if the triangle has no UV area and may join any neighbour.
  float sign = 0;    ///< -1 if the UVs are mirrored. Without UV area, it is 0 until a neighbour is joined.
};

glm::vec3 projectOntoTangentPlane(const glm::vec3& vector, const glm::vec3& normal) {
  return normaliseOrZero(vector - normal * glm::dot(vector, normal));
}

class TangentBuilder {
 public:
  TangentBuilder(std::span<const glm::vec3> positions, std::span<const glm::vec3> normals,
                 std::span<const std::uint32_t> indices, std::span<const glm::vec2> uvs)
      : positions_(positions),
        normals_(normals),
        indices_(indices),
        uvs_(uvs),
        vertices_(indices.size()),
        orientations_(indices.size() / 3),
        tangents_(indices.size(), glm::vec4(0)) {}

  Buffer<glm::vec4> run() {
    numberVertices();
    parallelRanges(orientations_.size(), 1U << 14U, [&](std::size_t first, std::size_t end) {
      for (std::size_t triangle = first; triangle < end; ++triangle)
        orientations_[triangle] = computeOrientation(3 * triangle);
    });
    opposite_ = findOppositeCorners(vertices_, [&](std::uint32_t a, std::uint32_t b) {
      return isDegenerate(a) || isDegenerate(b) ? -1.0F : 0.0F;
    });
    for (std::uint32_t corner = 0; corner < indices_.size(); ++corner) {
      if (tangents_[corner].w == 0 && orientations_[corner / 3].dpdu != glm::vec3(0)) averageFan(corner);
    }
    fillMissingTangents();
    return std::move(tangents_);
  }

 private:
  [[nodiscard]] const glm::vec3& positionAt(std::size_t corner) const { return positions_[indices_[corner]]; }

  [[nodiscard]] bool isDegenerate(std::size_t triangle) const {
    const std::size_t first = 3 * triangle;
    return positionAt(first) == positionAt(first + 1) || positionAt(first) == positionAt(first + 2) ||
           positionAt(first + 1) == positionAt(first + 2);
  }

  /// Gives corners the same vertex number if their position, normal and UV are equal, whatever their indices.
  void numberVertices() {
    const Buffer<std::uint32_t> positionIds = weldPositions(positions_, indices_).indices;
    const Buffer<std::uint32_t> normalIds = weldPositions(normals_, indices_).indices;
    Welder texcoords(positions_.size());
    Welder triples(positions_.size());
    // The welder takes floats, and adds zero to them. The offset makes each id a normal float, which that
    // leaves unchanged.
    const auto asFloat = [](std::uint32_t number) { return std::bit_cast<float>(number + 0x10000000U); };
    for (std::size_t corner = 0; corner < indices_.size(); ++corner) {
      vertices_[corner] = triples.add({asFloat(positionIds[corner]), asFloat(normalIds[corner]),
                                       asFloat(texcoords.add({uvs_[corner], 0}))});
    }
  }

  /// Returns the UV orientation of the triangle whose first corner is `first`.
  [[nodiscard]] UvOrientation computeOrientation(std::size_t first) const {
    const glm::dvec2 second = glm::dvec2(uvs_[first + 1]) - glm::dvec2(uvs_[first]);
    const glm::dvec2 third = glm::dvec2(uvs_[first + 2]) - glm::dvec2(uvs_[first]);
    const double area = second.x * third.y - second.y * third.x;
    const glm::dvec3 firstEdge(positionAt(first + 1) - positionAt(first));
    const glm::dvec3 secondEdge(positionAt(first + 2) - positionAt(first));
    const glm::vec3 dpdu = normaliseOrZero((firstEdge * third.y - secondEdge * second.y) / area);
    if (dpdu == glm::vec3(0) || isDegenerate(first / 3)) return {};
    return {dpdu, area > 0 ? 1.0F : -1.0F};
  }

  /// Gives one tangent to all the corners around the vertex of `start` that are connected to it by edges and
  /// are mirrored alike. Each triangle is weighted by its angle at the vertex, projected onto the tangent
  /// plane.
  void averageFan(std::uint32_t start) {
    const float sign = orientations_[start / 3].sign;
    const glm::vec3& normal = normals_[indices_[start]];
    fan_ = {start};
    tangents_[start].w = sign;
    glm::vec3 sum(0);
    for (std::size_t next = 0; next < fan_.size(); ++next) {
      const std::uint32_t corner = fan_[next];
      const float cosine =
          glm::dot(projectOntoTangentPlane(positionAt(nextCorner(corner)) - positionAt(corner), normal),
                   projectOntoTangentPlane(positionAt(previousCorner(corner)) - positionAt(corner), normal));
      sum += projectOntoTangentPlane(orientations_[corner / 3].dpdu, normal) *
             std::acos(std::clamp(cosine, -1.0F, 1.0F));
      const std::uint32_t ahead = opposite_[corner];
      for (const std::uint32_t other :
           {ahead == kNoIndex ? ahead : nextCorner(ahead), opposite_[previousCorner(corner)]}) {
        if (other == kNoIndex || tangents_[other].w != 0 || orientations_[other / 3].sign == -sign) continue;
        tangents_[other].w = orientations_[other / 3].sign = sign;
        fan_.push_back(other);
      }
    }
    for (const std::uint32_t corner : fan_) tangents_[corner] = {normaliseOrZero(sum), sign};
  }

  /// Gives each corner that still has no tangent the tangent of another corner of its vertex, or else an
  /// arbitrary one that is perpendicular to the normal.
  void fillMissingTangents() {
    Buffer<std::uint32_t> known(indices_.size(), kNoIndex);
    const auto hasTangent = [&](std::size_t corner) { return glm::vec3(tangents_[corner]) != glm::vec3(0); };
    for (std::uint32_t corner = indices_.size(); corner-- > 0;) {
      if (hasTangent(corner)) known[vertices_[corner]] = corner;
    }
    for (std::size_t corner = 0; corner < indices_.size(); ++corner) {
      if (hasTangent(corner)) continue;
      const glm::vec3& normal = normals_[indices_[corner]];
      const glm::vec3 axis = std::abs(normal.x) < 0.9F ? glm::vec3(1, 0, 0) : glm::vec3(0, 1, 0);
      const std::uint32_t other = known[vertices_[corner]];
      tangents_[corner] =
          other != kNoIndex ? tangents_[other] : glm::vec4(projectOntoTangentPlane(axis, normal), 1);
    }
  }

  std::span<const glm::vec3> positions_;
  std::span<const glm::vec3> normals_;
  std::span<const std::uint32_t> indices_;
  std::span<const glm::vec2> uvs_;
  Buffer<std::uint32_t> vertices_;
  Buffer<std::uint32_t> opposite_;
  std::vector<UvOrientation> orientations_;
  Buffer<glm::vec4> tangents_;
  std::vector<std::uint32_t> fan_;
};

}  // namespace

Buffer<glm::vec4> computeMikkTangents(std::span<const glm::vec3> positions,
                                      std::span<const glm::vec3> normals,
                                      std::span<const std::uint32_t> indices,
                                      std::span<const glm::vec2> uvs) {
  return TangentBuilder(positions, normals, indices, uvs).run();
}

}  // namespace ssao
