#include "scene/materials/texture.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "core/base/encoding.h"
#include "core/base/hash.h"
#include "core/image/decode.h"
#include "core/image/pixels.h"
#include "core/platform/read_file.h"
#include "scene/materials/sampling.h"
#include "ssao/error.h"

namespace ssao {
namespace {

struct AlphaRange {
  int least = 255;
  int most = 0;

  explicit AlphaRange(const Image::Bytes& rgba) {
    for (std::size_t i = 3; i < rgba.size(); i += 4) {
      least = std::min<int>(least, rgba[i]);
      most = std::max<int>(most, rgba[i]);
    }
  }

  /// An alpha that is low everywhere is glass, or a channel that the paint program left empty.
  [[nodiscard]] bool cutsHoles() const { return least < 128 && most >= 128; }

  /// Games keep gloss or height there, which seldom reach both ends.
  [[nodiscard]] bool spansAll() const { return least < 32 && most >= 224; }
};

/// A file of a few bytes can hold a huge image of one colour, and a model any number of those.
void shrinkToWhatCounts(Image& image, bool isColour, std::size_t fileBytes, int longestSide) {
  const auto& rgba = std::get<Image::Bytes>(image.samples);
  if (pixelCount(image) > 200 * fileBytes && std::memcmp(rgba.data(), rgba.data() + 4, rgba.size() - 4) == 0)
    image = {1, 1, 4, Image::Bytes(rgba.begin(), rgba.begin() + 4), {}};
  const glm::ivec2 size(image.width, image.height);
  if (std::max(size.x, size.y) > longestSide) image = shrunk(image, glm::min(size, longestSide), isColour);
}

/// Soft edges aside, a mask is black and white.
bool isMask(const Image::Bytes& rgba) {
  std::size_t grey = 0;
  for (std::size_t i = 3; i < rgba.size(); i += 4) grey += rgba[i] >= 32 && rgba[i] < 224 ? 1 : 0;
  return 3 * grey < rgba.size() / 4;
}

bool keepsAlpha(const AlphaRange& alpha, TextureUse use, std::string_view file) {
  if (use == TextureUse::ColourAndAlpha) return true;
  return use == TextureUse::Colour ? alpha.spansAll() && !hasUndeclaredAlpha(file) : alpha.cutsHoles();
}

}  // namespace

StoredSize storedSizeOf(const TextureMap& map) {
  try {
    const FileBytes stored = map.embedded ? FileBytes() : readFile(map.file, 2 * kGibibyte);
    const std::string_view bytes = map.embedded ? *map.embedded : view(stored);
    return {decodedSize(bytes), bytes.size()};
  } catch (const FileError&) {
    return {};  // loadTexture() reports the cause.
  }
}

Texture loadTexture(const TextureMap& map, TextureUse use, int longestSide) {
  const FileBytes stored = map.embedded ? FileBytes() : readFile(map.file, 2 * kGibibyte);
  const std::string_view bytes = map.embedded ? *map.embedded : view(stored);
  Texture texture;
  try {
    texture.image = decodeRgba(bytes);
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot read '{}': {}", map.embedded ? excerpt(map.name) : map.file.string(),
                                isLfsPointer(bytes) ? kLfsPointer : error.what()));
  }
  texture.file = map.file;
  texture.hash = Hash().add(bytes).value();
  texture.isColour = use != TextureUse::Numbers;
  texture.storedSize = {texture.image.width, texture.image.height};
  shrinkToWhatCounts(texture.image, texture.isColour, bytes.size(), longestSide);

  auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  const auto kept = [&](const AlphaRange& alpha) {
    texture.leastAlpha = static_cast<float>(alpha.least) / 255;
    texture.mostAlpha = static_cast<float>(alpha.most) / 255;
    return std::move(texture);
  };
  if (use != TextureUse::OpaqueColour && use != TextureUse::Numbers) {
    if (const AlphaRange alpha(rgba); keepsAlpha(alpha, use, bytes)) return kept(alpha);
  }
  const bool takesBrightness = isOpacity(use);
  for (std::uint8_t *texel = rgba.data(), *end = texel + rgba.size(); texel != end; texel += 4)
    texel[3] = takesBrightness ? (texel[0] + 2 * texel[1] + texel[2]) / 4 : 255;
  if (!isOpacity(use) || (use == TextureUse::OpacityIfMask && !isMask(rgba))) return texture;
  const AlphaRange brightness(rgba);
  return brightness.cutsHoles() ? kept(brightness) : std::move(texture);
}

}  // namespace ssao
