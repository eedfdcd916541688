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
  int min = 255;
  int max = 0;

  explicit AlphaRange(const Image::Bytes& rgba) {
    for (std::size_t i = 3; i < rgba.size(); i += 4) {
      min = std::min<int>(min, rgba[i]);
      max = std::max<int>(max, rgba[i]);
    }
  }

  /// Returns whether the alpha lies on both sides of a half. An alpha that is low everywhere is glass, or a
  /// channel that the paint program left empty.
  [[nodiscard]] bool cutsHoles() const { return min < 128 && max >= 128; }

  /// Returns whether the alpha has both nearly clear and nearly opaque texels. The gloss or height that games
  /// store in alpha seldom reaches both ends.
  [[nodiscard]] bool spansFullRange() const { return min < 32 && max >= 224; }
};

/// Shrinks an image to at most `maxSide` a side, and a huge image of one colour to a single texel. A file of
/// a few bytes can hold such an image, and a model can have any number of them.
void limitTextureSize(Image& image, bool isSrgb, std::size_t fileBytes, int maxSide) {
  const auto& rgba = std::get<Image::Bytes>(image.samples);
  constexpr std::size_t kSuspectTexelsPerByte = 200;
  // An image that equals itself shifted by one texel has a single colour.
  if (pixelCount(image) > kSuspectTexelsPerByte * fileBytes &&
      std::memcmp(rgba.data(), rgba.data() + 4, rgba.size() - 4) == 0)
    image = {1, 1, 4, Image::Bytes(rgba.begin(), rgba.begin() + 4), {}};
  const glm::ivec2 size(image.width, image.height);
  if (std::max(size.x, size.y) > maxSide) image = downsampleImage(image, glm::min(size, maxSide), isSrgb);
}

/// Returns whether the alpha channel is black and white apart from soft edges: under a third of it is grey.
bool isBinaryMask(const Image::Bytes& rgba) {
  std::size_t grey = 0;
  for (std::size_t i = 3; i < rgba.size(); i += 4) grey += rgba[i] >= 32 && rgba[i] < 224 ? 1 : 0;
  return 3 * grey < rgba.size() / 4;
}

bool keepsAlpha(const AlphaRange& alpha, TextureUse use, std::string_view file) {
  if (use == TextureUse::ColourAndAlpha) return true;
  return use == TextureUse::Colour ? alpha.spansFullRange() && !hasUndeclaredAlpha(file) : alpha.cutsHoles();
}

}  // namespace

TextureFileSize readTextureFileSize(const TextureMap& map) {
  try {
    const FileBytes stored = map.embedded ? FileBytes() : readFile(map.file, 2 * kGibibyte);
    const std::string_view bytes = map.embedded ? *map.embedded : view(stored);
    return {decodedSize(bytes), bytes.size()};
  } catch (const FileError&) {
    return {};  // loadTexture() reports the cause.
  }
}

Texture loadTexture(const TextureMap& map, TextureUse use, int maxSide) {
  const FileBytes stored = map.embedded ? FileBytes() : readFile(map.file, 2 * kGibibyte);
  const std::string_view bytes = map.embedded ? *map.embedded : view(stored);
  Texture texture;
  try {
    texture.image = decodeRgba(bytes);
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot read '{}': {}",
                                map.file.empty() ? excerpt(map.name) : map.file.string(),
                                isLfsPointer(bytes) ? kLfsPointerMessage : error.what()));
  }
  texture.file = map.file;
  texture.hash = Hash().add(bytes).value();
  texture.isSrgb = use != TextureUse::Data;
  texture.originalSize = {texture.image.width, texture.image.height};
  limitTextureSize(texture.image, texture.isSrgb, bytes.size(), maxSide);

  auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  const auto withAlphaRange = [&](const AlphaRange& alpha) {
    texture.minAlpha = static_cast<float>(alpha.min) / 255;
    texture.maxAlpha = static_cast<float>(alpha.max) / 255;
    return std::move(texture);
  };
  if (use != TextureUse::OpaqueColour && use != TextureUse::Data) {
    if (const AlphaRange alpha(rgba); keepsAlpha(alpha, use, bytes)) return withAlphaRange(alpha);
  }
  // The file's alpha is not used. An opacity map takes its brightness instead, and other maps are opaque.
  const bool takesBrightness = isOpacity(use);
  for (std::uint8_t *texel = rgba.data(), *end = texel + rgba.size(); texel != end; texel += 4)
    texel[3] = takesBrightness ? (texel[0] + 2 * texel[1] + texel[2]) / 4 : 255;
  if (!isOpacity(use) || (use == TextureUse::OpacityIfMask && !isBinaryMask(rgba))) return texture;
  const AlphaRange brightness(rgba);
  return brightness.cutsHoles() ? withAlphaRange(brightness) : std::move(texture);
}

}  // namespace ssao
