#pragma once

#include <array>
#include <glm/vec4.hpp>
#include <optional>
#include <span>
#include <vector>

#include "render/occlusion/ssao/depth_bounds.h"

namespace ssao {

/// A tile that shows one plane, with one normal. Its pixels that share a rotation move it as a whole for each
/// sample, and it mostly lands in front of all that is there. Its four corners settle that.
struct FlatTile {
  std::array<glm::vec3, 4> corners;  ///< Pixels from the frame's centre times the depth, then the depth.
  float planeError;                  ///< The most by which an inverse depth is off their plane.
};

/// For a view with perspective, and a tile of whole cells. Nothing if it is not flat.
std::optional<FlatTile> findFlatTile(const GBuffer& gbuffer, const DepthBounds& bounds, const Tile& tile);

/// The pixels of a flat tile, by their rotations.
struct RotationGroups {
  static constexpr int kMaxNoiseSide =
      8;  // Beyond it, so few pixels share a rotation that a sieve costs more.
  static constexpr int kMaxGroups = kMaxNoiseSide * kMaxNoiseSide;

  /// The columns of the matrix that takes an offset to the units of the corners.
  alignas(64) std::array<std::array<float, kMaxGroups>, 9> axes{};
  std::array<std::vector<glm::vec4>, kMaxGroups>
      candidates;  ///< The offsets that may be occluded at some pixel, in their order.
  int count = 0;
};

/// Sorts out the samples of flat tiles.
struct FlatTileCuller {
  const Lens& lens;
  const DepthBounds& bounds;
  float bias;

  /// Fills in the doubtful offsets of the groups, from their axes.
  void findCandidates(const FlatTile& flat, std::span<const glm::vec4> offsets, RotationGroups& groups) const;
};

}  // namespace ssao
