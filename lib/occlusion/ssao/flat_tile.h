#pragma once

#include <array>
#include <glm/mat3x3.hpp>
#include <optional>
#include <vector>

#include "occlusion/ssao/depth_bounds.h"

namespace ssao {

/// A tile that shows one plane, with one normal. Its pixels that share a rotation move it as a whole for each
/// sample, and it mostly lands in front of all that is there. Its four corners settle that.
struct FlatTile {
  std::array<glm::vec3, 4> corners;  ///< Pixels from the frame's centre times the depth, then the depth.
  float sag;                         ///< The most by which an inverse depth is off their plane.
};

/// For a view with perspective. Nothing if the tile is not flat.
std::optional<FlatTile> flatTileOf(const GBuffer& gbuffer, const Tile& tile);

/// Sorts out the samples of flat tiles.
struct FlatSieve {
  const Lens& lens;
  const DepthBounds& bounds;
  float bias;
  std::vector<glm::vec4> offsets = {};
  std::array<Buffer<float>, 3> offsetLanes = {};  ///< Their x, y and z, padded to whole vectors.

  void setOffsets(const std::vector<glm::vec4>& candidates);

  /// Gives those that may be occluded at some pixel. `axes` take one to the units of the corners.
  void keepDoubtful(const FlatTile& flat, const glm::mat3& axes, std::vector<glm::vec4>& doubtful) const;
};

}  // namespace ssao
