#pragma once

#include <cmath>
#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <limits>
#include <span>
#include <vector>

#include "core/base/buffer.h"
#include "scene/model/instancing.h"

namespace ssao {

inline constexpr std::size_t kMaxFaceCorners = 1'000'000;
inline constexpr std::uint32_t kNoIndex = UINT32_MAX;

/// Smoothing groups: faces in the same one share normals, and these two are special.
inline constexpr std::uint32_t kSmoothingUnset = 0;
inline constexpr std::uint32_t kSmoothingOff = 1;

/// From `firstFace` up to the next state's, faces have this material, smoothing group and object.
struct FaceState {
  std::size_t firstFace = 0;
  std::uint32_t material = 0;
  std::uint32_t smoothing = kSmoothingUnset;
  std::uint32_t object = 0;
};

/// Indices from 0, one for each corner. Those of positions are in range; the others are in range or kNoIndex,
/// and their arrays are empty if the file has no such data.
struct CornerIndices {
  Buffer<std::uint32_t> position;
  Buffer<std::uint32_t> texcoord;
  Buffer<std::uint32_t> normal;
  Buffer<std::uint32_t> colour;  ///< If empty, colours go by position.
};

/// As Polygons wants a position.
inline glm::dvec3 finiteOrNan(const glm::dvec3& position) {
  return std::isfinite(position.x + position.y + position.z)
             ? position
             : glm::dvec3(std::numeric_limits<double>::quiet_NaN());
}

/// As Polygons wants a normal: zero if it has no direction.
inline glm::vec3 normaliseOrZero(const glm::dvec3& vector) {
  const double length = std::sqrt(vector.x * vector.x + vector.y * vector.y + vector.z * vector.z);
  return length > 0 && std::isfinite(length) ? glm::vec3(vector / length) : glm::vec3(0);
}

/// As Polygons wants texture coordinates.
inline glm::vec2 validUvOrZero(const glm::dvec2& texcoord) {
  return std::abs(texcoord.x) < 1e9 && std::abs(texcoord.y) < 1e9 ? glm::vec2(texcoord) : glm::vec2(0);
}

/// It turns normals as the inverse's transpose does, and is there even for a transform that flattens.
inline glm::dmat3 cofactorMatrix(const glm::dmat3& m) {
  return {glm::cross(m[1], m[2]), glm::cross(m[2], m[0]), glm::cross(m[0], m[1])};
}

/// What corners may have besides a position. Each is empty if the file has none.
struct VertexAttributes {
  Buffer<glm::u8vec4> colours;        ///< sRGB, with alpha 0 for none.
  Buffer<glm::vec2> texcoords;        ///< With v counting from the bottom of an image.
  Buffer<glm::vec3> normals;          ///< Unit length, or zero for none.
  Buffer<glm::vec2> secondTexcoords;  ///< For each position,
  Buffer<float> alphas;               ///< and so are these.
};

/// The geometry that the reader of every format fills, in the file's own coordinates and order.
struct Polygons : VertexAttributes {
  Buffer<glm::dvec3> positions;  ///< NaN where the file has no finite value.
  /// For each position, or empty. The bitangent is w times normal x tangent, and w is 0 for none.
  Buffer<glm::vec4> tangents;
  CornerIndices corners;
  Buffer<std::uint32_t> faceSizes;  ///< May be empty if all faces are triangles.
  std::vector<FaceState> states = {FaceState()};
  std::vector<bool> isScenery;  ///< For each position: drawn, but not framed. Or empty.
  Instancing instancing;

  [[nodiscard]] std::size_t faceSize(std::size_t face) const {
    return faceSizes.empty() ? 3 : faceSizes[face];
  }
  [[nodiscard]] std::size_t faceCount() const {
    return faceSizes.empty() ? corners.position.size() / 3 : faceSizes.size();
  }

  /// Calls `visit` with each state that has faces, and the positions of their corners.
  template <typename Visit>
  void forEachState(const Visit& visit) const {
    for (std::size_t i = 0, corner = 0; i < states.size(); ++i) {
      const std::size_t first = corner;
      for (std::size_t face = states[i].firstFace, end = endOfState(i); face < end; ++face)
        corner += faceSize(face);
      if (corner > first) visit(states[i], std::span(&corners.position[first], corner - first));
    }
  }

  [[nodiscard]] std::size_t endOfState(std::size_t index) const {
    return index + 1 < states.size() ? states[index + 1].firstFace : faceCount();
  }

  /// For the faces that are added from now on.
  void setState(std::uint32_t material, std::uint32_t smoothing, std::uint32_t object) {
    const FaceState& last = states.back();
    if (last.material == material && last.smoothing == smoothing && last.object == object) return;
    if (last.firstFace == faceCount()) states.pop_back();
    states.push_back({faceCount(), material, smoothing, object});
  }
};

}  // namespace ssao
