// Decodes one texture, and decides what its alpha channel means.
#pragma once

#include "core/image/decode.h"
#include "scene/materials/material.h"

namespace ssao {

/// The use of a texture, which decides what happens to its alpha and whether its values are sRGB colours.
enum class TextureUse {
  Colour,                 ///< sRGB. The alpha is kept only if it clearly looks like a cut-out.
  ColourWithLikelyHoles,  ///< sRGB. Holes are expected, so the alpha is kept on weaker evidence.
  Opacity,                ///< The alpha is the file's alpha if that cuts holes, and otherwise the brightness.
  OpacityIfMask,          ///< Like Opacity, but the brightness is not used if it has many greys.
  OpaqueColour,           ///< sRGB. The alpha is discarded.
  ColourAndAlpha,         ///< sRGB. The alpha is kept as it is.
  Data,                   ///< Linear values, such as normals. The alpha is discarded.
};

constexpr bool isOpacity(TextureUse use) {
  return use == TextureUse::Opacity || use == TextureUse::OpacityIfMask;
}

struct TextureFileSize {
  glm::ivec2 pixels{};  ///< Zero if the image cannot be decoded.
  std::size_t bytes = 0;
};

/// Returns the size of a map's image, reading it from the header without decoding the texels.
TextureFileSize readTextureFileSize(const TextureMap& map);

/// Decodes the map's file or its embedded bytes, and shrinks any side that is longer than `maxSide` texels.
/// Throws FileError.
Texture loadTexture(const TextureMap& map, TextureUse use, int maxSide = kMaxDecodedSide);

}  // namespace ssao
