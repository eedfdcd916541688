#pragma once

#include "core/image/decode.h"
#include "scene/materials/material.h"

namespace ssao {

/// What becomes of an image's alpha, and whether its values are colours.
enum class TextureUse {
  Colour,                 ///< Its alpha is kept if it looks like holes.
  ColourWithLikelyHoles,  ///< The material says that it has holes, so the alpha is trusted further.
  Opacity,        ///< The result's alpha holds the file's alpha if that cuts holes, and else its brightness.
  OpacityIfMask,  ///< The same, unless its brightness has many greys.
  OpaqueColour,
  ColourAndAlpha,  ///< Its alpha is kept as it is.
  Data,
};

constexpr bool isOpacity(TextureUse use) {
  return use == TextureUse::Opacity || use == TextureUse::OpacityIfMask;
}

struct TextureFileSize {
  glm::ivec2 pixels{};  ///< Zero if the image cannot be decoded.
  std::size_t bytes = 0;
};

/// The size of a map's image, from its header.
TextureFileSize readTextureFileSize(const TextureMap& map);

/// Decodes the map's file or its embedded bytes, and shrinks a side that is longer than `maxSide`. Throws
/// FileError.
Texture loadTexture(const TextureMap& map, TextureUse use, int maxSide = kMaxDecodedSide);

}  // namespace ssao
