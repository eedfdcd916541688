#include "mesh/texture.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/encoding.h"
#include "base/hash.h"
#include "base/read_file.h"
#include "image/decode.h"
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

bool hasHoles(const Image::Bytes& rgba, TextureUse use, std::string_view file) {
  if (use == TextureUse::OpaqueColour || use == TextureUse::Numbers) return false;
  const AlphaRange alpha(rgba);
  if (use == TextureUse::MaskedColour) return alpha.least < 255;
  return use == TextureUse::Colour ? alpha.spansAll() && !hasUndeclaredAlpha(file) : alpha.cutsHoles();
}

}  // namespace

Texture loadTexture(const TextureMap& map, TextureUse use) {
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
  auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  texture.hasHoles = hasHoles(rgba, use, bytes);
  if (texture.hasHoles || use == TextureUse::BlendedColour) return texture;

  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    const auto brightness = static_cast<std::uint8_t>((rgba[i] + 2 * rgba[i + 1] + rgba[i + 2]) / 4);
    rgba[i + 3] = use == TextureUse::Opacity ? brightness : 255;
  }
  texture.hasHoles = use == TextureUse::Opacity && AlphaRange(rgba).cutsHoles();
  return texture;
}

}  // namespace ssao
