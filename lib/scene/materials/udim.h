// UDIM numbers the unit squares of UV space: from 1001, along u in rows of ten.

#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace ssao {

inline constexpr int kFirstUdimTile = 1001;

/// Nothing for a place that has no number.
std::optional<int> findUdimTile(glm::dvec2 texcoord);

/// The tile's lower left corner.
glm::ivec2 udimTileOrigin(int tile);

/// Whether a file's name holds <UDIM> or <UVTILE>, in any case.
bool hasUdimToken(std::string_view name);

/// With those filled in, as 1012 and u2_v2.
std::string expandUdimTokens(std::string name, int tile);

}  // namespace ssao
