// UDIM texture tiles. UDIM numbers the unit squares of UV space from 1001, along u in rows of ten.
#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace ssao {

inline constexpr int kFirstUdimTile = 1001;

/// Returns the number of the tile that holds `texcoord`, or nothing if it lies outside the numbered tiles.
std::optional<int> findUdimTile(glm::dvec2 texcoord);

/// Returns the UV of a tile's lower left corner.
glm::ivec2 udimTileOrigin(int tile);

/// Returns whether a file name contains <UDIM> or <UVTILE>, in upper or lower case.
bool hasUdimToken(std::string_view name);

/// Replaces <UDIM> and <UVTILE> in a file name. For tile 1012, they become 1012 and u2_v2.
std::string expandUdimTokens(std::string name, int tile);

}  // namespace ssao
