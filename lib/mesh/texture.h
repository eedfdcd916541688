#pragma once

#include <filesystem>

#include "mesh/model.h"

namespace ssao {

enum class TextureUse {
  Colour,
  ColourBesideOpacity,  ///< The material says that it has holes, whatever the file's header does.
  Opacity,  ///< The result's alpha holds the file's alpha if that cuts holes, and else its brightness.
};

/// Throws FileError.
Texture loadTexture(const std::filesystem::path& file, TextureUse use);

}  // namespace ssao
