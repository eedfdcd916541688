#pragma once

#include <span>
#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

inline bool isGif(std::string_view bytes) {
  return bytes.starts_with("GIF8");
}

/// A loop of frames of one size, with four bytes a pixel. The recipe goes into a comment.
std::string encodeGif(std::span<const Image> frames, double framesPerSecond, std::string_view recipe);

/// Empty if it has none. Throws FileError with the cause alone.
std::string readGifRecipe(std::string_view bytes);

}  // namespace ssao
