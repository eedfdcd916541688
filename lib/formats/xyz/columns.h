// Works out which columns of a list of points hold the positions, the colours and the normals.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

namespace ssao::xyz {

struct Columns {
  using Triple = std::array<std::size_t, 3>;

  Triple position = {0, 1, 2};
  std::optional<Triple> colour = {};
  std::optional<Triple> normal = {};
  std::size_t count = 3;  ///< How many numbers a line needs in order to have all of these.

  [[nodiscard]] bool uses(std::size_t column) const {
    const auto has = [&](const Triple& triple) { return std::ranges::count(triple, column) > 0; };
    return has(position) || (colour && has(*colour)) || (normal && has(*normal));
  }
};

/// Identifies the columns by their `names` if the file has a header, and otherwise by the values in some of
/// its rows, which all have the same length.
Columns identifyColumns(const std::vector<std::string>& names, const std::vector<std::vector<double>>& rows);

}  // namespace ssao::xyz
