#pragma once

#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isWebp(std::string_view bytes);

/// As four bytes a pixel. Throws FileError with the cause alone.
Image decodeWebp(std::string_view bytes);

/// `image` must hold bytes. A quality of 100 is lossless. The recipe goes into a chunk of its own.
std::string encodeWebp(const Image& image, int quality);

/// Empty if it has none.
std::string readWebpRecipe(std::string_view bytes);

}  // namespace ssao
