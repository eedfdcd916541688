#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "base/buffer.h"

namespace ssao {

inline constexpr std::size_t kMaxTriangles = 100'000'000;
inline constexpr std::size_t kMaxFaceCorners = 1'000'000;
inline constexpr std::uint32_t kNoIndex = UINT32_MAX;

/// Smoothing groups: faces in the same one share normals, and these two are special.
inline constexpr std::uint32_t kSmoothingUnset = 0;
inline constexpr std::uint32_t kSmoothingOff = 1;

/// From `firstFace` up to the next state's, faces have this material and smoothing group.
struct FaceState {
  std::size_t firstFace = 0;
  std::uint32_t material = 0;
  std::uint32_t smoothing = kSmoothingUnset;
};

/// Indices from 0, one for each corner. Those of positions are in range; the others are in range or kNoIndex,
/// and their arrays are empty if the file has no such data.
struct Corners {
  Buffer<std::uint32_t> position;
  Buffer<std::uint32_t> texcoord;
  Buffer<std::uint32_t> normal;
};

/// The contents of an OBJ file, as polygons.
struct ObjData {
  Buffer<glm::dvec3> positions;  ///< NaN where the file has no finite value.
  Buffer<glm::vec3> colours;     ///< As in the file, and NaN where a vertex has none; or empty.
  Buffer<glm::vec2> texcoords;
  Buffer<glm::vec3> normals;  ///< Unit length.
  Corners corners;
  Buffer<std::uint32_t> faceSizes;
  std::vector<FaceState> states;
  std::vector<std::string> materialNames;  ///< The first is empty, and stands for "no material".
  std::vector<std::string> libraries;      ///< The arguments of each mtllib.
  std::size_t linesAndPoints = 0;
  std::size_t freeForms = 0;
  std::vector<std::string> warnings;
};

/// Parses `text` with tinyobjloader, in parallel pieces of about `pieceSize` bytes, which has no say in the
/// result. Throws StatementError.
ObjData parseObj(std::string_view text, std::size_t pieceSize = std::size_t{1} << 18U);

}  // namespace ssao
