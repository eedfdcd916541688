#include "scene/materials/udim.h"

#include <fmt/format.h>

#include "core/base/text.h"

namespace ssao {
namespace {

constexpr int kUdimColumns = 10;
constexpr int kUdimRows = 100;
constexpr std::string_view kUdimToken = "<udim>";
constexpr std::string_view kUvTileToken = "<uvtile>";

}  // namespace

std::optional<int> findUdimTile(glm::dvec2 texcoord) {
  if (!(texcoord.x >= 0 && texcoord.x < kUdimColumns && texcoord.y >= 0 && texcoord.y < kUdimRows))
    return std::nullopt;
  return kFirstUdimTile + static_cast<int>(texcoord.x) + kUdimColumns * static_cast<int>(texcoord.y);
}

glm::ivec2 udimTileOrigin(int tile) {
  return {(tile - kFirstUdimTile) % kUdimColumns, (tile - kFirstUdimTile) / kUdimColumns};
}

bool hasUdimToken(std::string_view name) {
  const std::string lower = asciiLower(name);
  return lower.find(kUdimToken) != std::string::npos || lower.find(kUvTileToken) != std::string::npos;
}

std::string expandUdimTokens(std::string name, int tile) {
  const auto fill = [&](std::string_view token, const std::string& value) {
    for (std::size_t at = 0; (at = asciiLower(name).find(token)) != std::string::npos;)
      name.replace(at, token.size(), value);
  };
  const glm::ivec2 columnAndRow = udimTileOrigin(tile) + 1;
  fill(kUdimToken, std::to_string(tile));
  fill(kUvTileToken, fmt::format("u{}_v{}", columnAndRow.x, columnAndRow.y));
  return name;
}

}  // namespace ssao
