#pragma once

#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <vector>

#include "base/buffer.h"

namespace ssao {

inline constexpr std::size_t kMaxTriangles = 100'000'000;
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
struct Corners {
  Buffer<std::uint32_t> position;
  Buffer<std::uint32_t> texcoord;
  Buffer<std::uint32_t> normal;
};

/// The geometry that the reader of every format fills, in the file's own coordinates and order.
struct Polygons {
  Buffer<glm::dvec3> positions;  ///< NaN where the file has no finite value.
  Buffer<glm::u8vec4> colours;   ///< For each position: sRGB, with alpha 0 where it has none. Or empty.
  Buffer<glm::vec2> texcoords;   ///< With v counting from the bottom of an image.
  Buffer<glm::vec3> normals;     ///< Unit length.
  Corners corners;
  Buffer<std::uint32_t> faceSizes;
  std::vector<FaceState> states = {FaceState()};
};

}  // namespace ssao
