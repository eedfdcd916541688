// Detects parked UV islands. Artists move a mirrored or repeated island out of the unit square by whole
// units, so that it shows the same texels as its original but writes none in a bake.
#pragma once

#include <cstdint>
#include <vector>

#include "bake/uv/uv_raster.h"
#include "scene/model/model.h"

namespace ssao::bake {

/// The triangles of all parked islands, and their surface area.
struct ParkedIslands {
  std::vector<std::uint32_t> triangles;  ///< In ascending order.
  double area = 0;
  /// The area of the islands that are not copies of what they land on, such as those of another UDIM tile.
  double uniqueArea = 0;
};

/// Finds the islands that lie wholly outside the main repeat of the texture, and would land on texels of the
/// islands inside it. `triangles` must be in ascending order.
ParkedIslands findParkedIslands(const Mesh& mesh, std::span<const glm::vec2> uvs,
                                const std::vector<std::uint32_t>& triangles);

}  // namespace ssao::bake
