#include "mesh/texture.h"

#include <fmt/format.h>

#include "base/hash.h"
#include "base/read_file.h"
#include "image/decode.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool alphaCutsHoles(const Image::Bytes& rgba) {
  std::size_t solid = 0;
  for (std::size_t i = 3; i < rgba.size(); i += 4) solid += rgba[i] >= 128 ? 1 : 0;
  return solid > 0 && solid < rgba.size() / 4;
}

}  // namespace

Texture loadTexture(const std::filesystem::path& file, TextureUse use) {
  const FileBytes bytes = readFile(file, 2 * kGibibyte);
  Texture texture;
  try {
    texture.image = decodeRgba(view(bytes));
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot read '{}': {}", file.string(),
                                isLfsPointer(view(bytes)) ? kLfsPointer : error.what()));
  }
  texture.file = file;
  texture.hash = Hash().add(bytes).value();
  auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  texture.hasHoles = alphaCutsHoles(rgba) && (use != TextureUse::Colour || !hasUndeclaredAlpha(view(bytes)));
  if (texture.hasHoles) return texture;

  // An alpha that is low everywhere is glass, or a channel that the paint program left empty.
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    const auto brightness = static_cast<std::uint8_t>((rgba[i] + 2 * rgba[i + 1] + rgba[i + 2]) / 4);
    rgba[i + 3] = use == TextureUse::Opacity ? brightness : 255;
  }
  texture.hasHoles = use == TextureUse::Opacity && alphaCutsHoles(rgba);
  return texture;
}

}  // namespace ssao
