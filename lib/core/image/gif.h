// Writes animated GIF files with giflib, and reads their recipes back.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

inline bool isGif(std::string_view bytes) {
  return bytes.starts_with("GIF8");
}

/// Encodes 8-bit RGBA frames of the same size as a looping GIF file. The recipe is stored in a comment.
std::string encodeGif(std::span<const Image> frames, double framesPerSecond, std::string_view recipe);

/// Returns the recipe of a GIF file, or an empty string if it has none. Throws a FileError that gives the
/// cause but no file name.
std::string readGifRecipe(std::string_view bytes);

}  // namespace ssao
