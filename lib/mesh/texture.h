#pragma once

#include <filesystem>
#include <glm/vec2.hpp>

#include "mesh/model.h"

namespace ssao {

enum class TextureUse {
  Colour,
  ColourBesideOpacity,  ///< The material says that it has holes, whatever the file's header does.
  Opacity,  ///< The result's alpha holds the file's alpha if that cuts holes, and else its brightness.
};

/// Throws FileError.
Texture loadTexture(const std::filesystem::path& file, TextureUse use);

/// The next mipmap of an sRGB image with four channels, averaged in linear light.
Image halve(const Image& image);

/// Whether a cut-out leaves the surface standing at these texture coordinates.
bool isSolidAt(const TextureMap& map, glm::vec2 texcoord);

}  // namespace ssao
