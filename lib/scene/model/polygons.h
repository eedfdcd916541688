// Polygons, the geometry that every file reader fills in. makeTriangles() and buildMesh() turn it into a
// Mesh.
#pragma once

#include <cmath>
#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <limits>
#include <span>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

inline constexpr std::size_t kMaxFaceCorners = 1'000'000;
inline constexpr std::uint32_t kNoIndex = UINT32_MAX;

// Faces in the same smoothing group share their vertex normals. These two groups are special.
inline constexpr std::uint32_t kSmoothingUnset = 0;  ///< The crease angle decides which edges are smooth.
inline constexpr std::uint32_t kSmoothingOff = 1;    ///< The face is flat.

/// The material, smoothing group and object of the faces from `firstFace` up to the next state's first face.
struct FaceState {
  std::size_t firstFace = 0;
  std::uint32_t material = 0;
  std::uint32_t smoothing = kSmoothingUnset;
  std::uint32_t object = 0;
};

/// The zero-based attribute indices of each face corner. Position indices are always in range. The others are
/// in range or kNoIndex, and their arrays are empty if the file has no such attribute.
struct CornerIndices {
  Buffer<std::uint32_t> position;
  Buffer<std::uint32_t> texcoord;
  Buffer<std::uint32_t> normal;
  Buffer<std::uint32_t> colour;  ///< If this is empty, the position indices select the colours.
};

/// Returns `position`, or all NaN if it is not finite, as Polygons::positions requires.
inline glm::dvec3 finiteOrNan(const glm::dvec3& position) {
  return std::isfinite(position.x + position.y + position.z)
             ? position
             : glm::dvec3(std::numeric_limits<double>::quiet_NaN());
}

/// Returns `vector` at unit length, or zero if it has no direction, as VertexAttributes::normals requires.
inline glm::vec3 normaliseOrZero(const glm::dvec3& vector) {
  const double length = std::sqrt(vector.x * vector.x + vector.y * vector.y + vector.z * vector.z);
  return length > 0 && std::isfinite(length) ? glm::vec3(vector / length) : glm::vec3(0);
}

/// Returns `texcoord`, or zero if it is huge or not finite, as VertexAttributes::texcoords requires.
inline glm::vec2 validUvOrZero(const glm::dvec2& texcoord) {
  return std::abs(texcoord.x) < 1e9 && std::abs(texcoord.y) < 1e9 ? glm::vec2(texcoord) : glm::vec2(0);
}

/// Returns the cofactor matrix of `m`. It transforms normals like the inverse transpose, up to a scale
/// factor, and exists even if `m` is singular.
inline glm::dmat3 cofactorMatrix(const glm::dmat3& m) {
  return {glm::cross(m[1], m[2]), glm::cross(m[2], m[0]), glm::cross(m[0], m[1])};
}

/// The attributes that a corner may have besides its position. Each array is empty if the file has none.
struct VertexAttributes {
  Buffer<glm::u8vec4> colours;        ///< sRGB, with alpha 0 where there is no colour.
  Buffer<glm::vec2> texcoords;        ///< The v coordinate counts from the bottom of the image.
  Buffer<glm::vec3> normals;          ///< Unit length, or zero where there is no normal.
  Buffer<glm::vec2> secondTexcoords;  ///< Indexed like the positions.
  Buffer<float> alphas;               ///< Indexed like the positions.
};

/// The faces of a model as a reader delivers them, in the file's own coordinates and order.
struct Polygons : VertexAttributes {
  Buffer<glm::dvec3> positions;  ///< NaN where the file has no finite value.
  /// One tangent for each position, or empty. The bitangent is w * cross(normal, tangent), and w is 0 where
  /// there is no tangent.
  Buffer<glm::vec4> tangents;
  CornerIndices corners;
  Buffer<std::uint32_t> faceSizes;  ///< The corner count of each face. May be empty if all are triangles.
  std::vector<FaceState> states = {FaceState()};
  /// The first face of each face of a CAD model, in ascending order. Other models have none.
  std::vector<std::uint32_t> patchStarts;
  std::vector<bool> isScenery;  ///< Marks the positions that are drawn but not framed. May be empty.
  /// Every UV set of a glTF file, indexed like the positions, for baking. If this is empty, `texcoords` is
  /// the only set.
  std::vector<Buffer<glm::vec2>> uvSets;

  [[nodiscard]] std::size_t faceSize(std::size_t face) const {
    return faceSizes.empty() ? 3 : faceSizes[face];
  }
  [[nodiscard]] std::size_t faceCount() const {
    return faceSizes.empty() ? corners.position.size() / 3 : faceSizes.size();
  }

  /// Calls `visit(state, positionIndices)` for each state that has faces, with the indices of all their
  /// corners.
  template <typename Visit>
  void forEachState(const Visit& visit) const {
    for (std::size_t i = 0, corner = 0; i < states.size(); ++i) {
      const std::size_t first = corner;
      for (std::size_t face = states[i].firstFace, end = endOfState(i); face < end; ++face)
        corner += faceSize(face);
      if (corner > first) visit(states[i], std::span(&corners.position[first], corner - first));
    }
  }

  /// Returns the index one past the last face of `states[index]`.
  [[nodiscard]] std::size_t endOfState(std::size_t index) const {
    return index + 1 < states.size() ? states[index + 1].firstFace : faceCount();
  }

  /// Sets the material, smoothing group and object of the faces that are added from now on.
  void setState(std::uint32_t material, std::uint32_t smoothing, std::uint32_t object) {
    const FaceState& last = states.back();
    if (last.material == material && last.smoothing == smoothing && last.object == object) return;
    if (last.firstFace == faceCount()) states.pop_back();
    states.push_back({faceCount(), material, smoothing, object});
  }
};

}  // namespace ssao
