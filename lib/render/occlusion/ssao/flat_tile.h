// Tighter sample culling for a tile that shows a single plane with a single normal.
//
// In such a tile, all pixels that have the same rotation also have the same tangent frame. One kernel offset
// therefore moves them all by the same vector, to a parallel plane. If the four corners of that plane are in
// front of the depth bounds, as they usually are, then the offset is unoccluded at all of those pixels.

#pragma once

#include <array>
#include <glm/vec4.hpp>
#include <optional>
#include <span>
#include <vector>

#include "render/occlusion/ssao/depth_bounds.h"

namespace ssao {

/// A tile that shows a single plane with a single normal.
struct FlatTile {
  /// The corner pixels. z is the depth, and xy is the offset from the view axis in pixels, times the depth.
  std::array<glm::vec3, 4> corners;
  float planeError;  ///< The most by which a pixel's inverse depth differs from the corners' plane.
};

/// Returns the tile's corners if it is flat, and otherwise nothing. The G-buffer must have a perspective
/// lens, and the tile must consist of whole cells of `bounds`.
std::optional<FlatTile> findFlatTile(const GBuffer& gbuffer, const DepthBounds& bounds, const Tile& tile);

/// The pixels of a flat tile, grouped by their entry in the noise tile.
struct RotationGroups {
  /// With a larger noise tile, each group has so few pixels that culling costs more than it saves.
  static constexpr int kMaxNoiseSide = 8;
  static constexpr int kMaxGroups = kMaxNoiseSide * kMaxNoiseSide;

  /// Each group's tangent, bitangent and normal, as axes[3 * axis + component][group]. They transform a
  /// kernel offset into the space of FlatTile::corners.
  alignas(64) std::array<std::array<float, kMaxGroups>, 9> axes{};
  /// For each group, the offsets that may be occluded at one of its pixels, in their original order.
  std::array<std::vector<glm::vec4>, kMaxGroups> candidates;
  int count = 0;
};

/// Culls the kernel separately for each rotation group of a flat tile.
struct FlatTileCuller {
  const Lens& lens;
  const DepthBounds& bounds;
  float bias;

  /// Fills `groups.candidates` with those of `offsets` that may be occluded. The caller sets the groups' axes
  /// and count first.
  void findCandidates(const FlatTile& flat, std::span<const glm::vec4> offsets, RotationGroups& groups) const;
};

}  // namespace ssao
