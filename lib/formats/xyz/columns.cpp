#include "formats/xyz/columns.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"

namespace ssao::xyz {
namespace {

using Rows = std::vector<std::vector<double>>;

std::optional<Columns::Triple> findNamed(const std::vector<std::string>& names,
                                         std::initializer_list<std::array<std::string_view, 3>> spellings) {
  for (const auto& wanted : spellings) {
    Columns::Triple found{};
    for (std::size_t i = 0; i < 3; ++i)
      found[i] = std::ranges::find(names, wanted[i], asciiLower) - names.begin();
    if (std::ranges::max(found) < names.size()) return found;
  }
  return std::nullopt;
}

/// Returns whether three columns hold unit vectors, apart from any that are zero. Pure red, green and blue
/// would pass that test too, so some value must also be neither 0 nor 1.
bool holdsNormals(const Rows& rows, std::size_t first) {
  bool hasOtherValue = false;
  for (const std::vector<double>& row : rows) {
    const double length = std::hypot(row[first], row[first + 1], row[first + 2]);
    if (length > 0 && std::abs(length - 1) > 0.02) return false;
    hasOtherValue = hasOtherValue || std::any_of(&row[first], &row[first] + 3,
                                                 [](double value) { return value != 0 && value != 1; });
  }
  return hasOtherValue;
}

/// Returns whether three columns hold fractions, or whole numbers of up to 16 bits, and are not all zero.
bool holdsColours(const Rows& rows, std::size_t first) {
  double largest = 0;
  bool areWhole = true;
  for (const std::vector<double>& row : rows) {
    for (std::size_t i = first; i < first + 3; ++i) {
      if (row[i] < 0) return false;
      largest = std::max(largest, row[i]);
      areWhole = areWhole && row[i] == std::floor(row[i]);
    }
  }
  return largest > 0 && largest <= (areWhole ? 65535 : 1);
}

void identifyByValues(const Rows& rows, Columns& columns) {
  std::size_t first = 3;
  std::size_t end = rows[0].size();
  for (std::size_t i = 3; i + 3 <= rows[0].size() && !columns.normal; ++i) {
    if (!holdsNormals(rows, i)) continue;
    columns.normal = {i, i + 1, i + 2};
    if (i >= 6) {
      end = i;
    } else {
      first = i + 3;
    }
  }
  // Of four columns, the first is an intensity, as in a PTS file, unless the last is an opaque alpha.
  const auto endsInAlpha = [&](const std::vector<double>& row) {
    return row[end - 1] == 255 || row[end - 1] == 1;
  };
  if (end == first + 4 && !std::ranges::all_of(rows, endsInAlpha) && holdsColours(rows, first + 1)) ++first;
  if (first + 3 <= end && holdsColours(rows, first)) columns.colour = {first, first + 1, first + 2};
}

}  // namespace

Columns identifyColumns(const std::vector<std::string>& names, const Rows& rows) {
  Columns columns;
  const auto position = names.size() == rows[0].size() ? findNamed(names, {{"x", "y", "z"}}) : std::nullopt;
  if (position) {
    columns.position = *position;
    columns.colour = findNamed(names, {{"r", "g", "b"}, {"red", "green", "blue"}, {"rf", "gf", "bf"}});
    columns.normal = findNamed(
        names, {{"nx", "ny", "nz"}, {"normal_x", "normal_y", "normal_z"}, {"normalx", "normaly", "normalz"}});
  } else {
    identifyByValues(rows, columns);
  }
  for (const auto& triple : {std::optional(columns.position), columns.colour, columns.normal}) {
    if (triple) columns.count = std::max(columns.count, std::ranges::max(*triple) + 1);
  }
  return columns;
}

}  // namespace ssao::xyz
