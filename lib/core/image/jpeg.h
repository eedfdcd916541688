// Writes JPEG files with stb_image_write, and reads their recipes back. decode.h reads their pixels.

#pragma once

#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isJpeg(std::string_view bytes);

/// Encodes an 8-bit image without alpha as a JPEG file. The recipe is stored in a comment segment.
std::string encodeJpeg(const Image& image, int quality);

/// Returns the recipe of a JPEG file, or an empty string if it has none.
std::string readJpegRecipe(std::string_view bytes);

}  // namespace ssao
