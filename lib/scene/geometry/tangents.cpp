#include "scene/geometry/tangents.h"

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/base/parallel.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/welder.h"

namespace ssao {
namespace {

/// How a triangle lies in the texture.
struct UvOrientation {
  glm::vec3 dpdu{};  ///< Unit length; zero if its UVs have no area, and it goes with any neighbour.
  float sign = 0;    ///< Below 0 if it is mirrored; 0 until one without area has found a neighbour.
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

  /// Corners are one vertex if their position, normal and UV are equal, whatever their indices.
  void numberVertices() {
    const Buffer<std::uint32_t> positionIds = weldPositions(positions_, indices_).indices;
    const Buffer<std::uint32_t> normalIds = weldPositions(normals_, indices_).indices;
    Welder texcoords(positions_.size());
    Welder triples(positions_.size());
    // The top bits make each number a float that adding zero leaves as it is.
    const auto asFloat = [](std::uint32_t number) { return std::bit_cast<float>(number + 0x10000000U); };
    for (std::size_t corner = 0; corner < indices_.size(); ++corner) {
      vertices_[corner] = triples.add({asFloat(positionIds[corner]), asFloat(normalIds[corner]),
                                       asFloat(texcoords.add({uvs_[corner], 0}))});
    }
  }

  [[nodiscard]] UvOrientation computeOrientation(std::size_t first) const {
    const glm::dvec2 second = glm::dvec2(uvs_[first + 1]) - glm::dvec2(uvs_[first]);
    const glm::dvec2 third = glm::dvec2(uvs_[first + 2]) - glm::dvec2(uvs_[first]);
    const double area = second.x * third.y - second.y * third.x;
    const glm::vec3 dpdu =
        normaliseOrZero((glm::dvec3(positionAt(first + 1) - positionAt(first)) * third.y -
                         glm::dvec3(positionAt(first + 2) - positionAt(first)) * second.y) /
                        area);
    if (dpdu == glm::vec3(0) || isDegenerate(first / 3)) return {};
    return {dpdu, area > 0 ? 1.0F : -1.0F};
  }

  /// The triangles round a vertex that edges join, and that are all mirrored or all not, share a tangent.
  /// Each counts by its angle as seen along the normal.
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

  /// A corner that has none takes that of its vertex elsewhere, or else any across the normal.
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
