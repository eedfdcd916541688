#include "scene/materials/udim.h"

#include <fmt/format.h>

#include "core/base/text.h"

namespace ssao {
namespace {

constexpr int kTilesInRow = 10;
constexpr int kRows = 100;
constexpr std::string_view kNumberToken = "<udim>";
constexpr std::string_view kPlaceToken = "<uvtile>";

}  // namespace

std::optional<int> tileAt(glm::dvec2 texcoord) {
  if (!(texcoord.x >= 0 && texcoord.x < kTilesInRow && texcoord.y >= 0 && texcoord.y < kRows))
    return std::nullopt;
  return kFirstTile + static_cast<int>(texcoord.x) + kTilesInRow * static_cast<int>(texcoord.y);
}

glm::ivec2 cornerOfTile(int tile) {
  return {(tile - kFirstTile) % kTilesInRow, (tile - kFirstTile) / kTilesInRow};
}

bool namesTiles(std::string_view name) {
  const std::string lower = asciiLower(name);
  return lower.find(kNumberToken) != std::string::npos || lower.find(kPlaceToken) != std::string::npos;
}

std::string nameOfTile(std::string name, int tile) {
  const auto fill = [&](std::string_view token, const std::string& value) {
    for (std::size_t at = 0; (at = asciiLower(name).find(token)) != std::string::npos;)
      name.replace(at, token.size(), value);
  };
  const glm::ivec2 place = cornerOfTile(tile) + 1;
  fill(kNumberToken, std::to_string(tile));
  fill(kPlaceToken, fmt::format("u{}_v{}", place.x, place.y));
  return name;
}

}  // namespace ssao
