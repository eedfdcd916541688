#pragma once

#include <cstdint>
#include <vector>

#include "bake/uv/uv_raster.h"
#include "scene/model/model.h"

namespace ssao::bake {

/// Artists move a mirrored or repeated island out of the unit square by whole units. It then shows the same
/// texels, and writes none in a bake.
struct ParkedIslands {
  std::vector<std::uint32_t> triangles;  ///< In order.
  double area = 0;
  double uniqueArea = 0;  ///< Of those that are no copy of what they land on, as another UDIM tile is not.
};

/// Of some triangles in order, those whose islands lie wholly in another repeat of the texture than the rest,
/// and would land on texels of the rest.
ParkedIslands findParkedIslands(const Mesh& mesh, std::span<const glm::vec2> uvs,
                                const std::vector<std::uint32_t>& triangles);

}  // namespace ssao::bake
