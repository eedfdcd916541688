#pragma once

#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isJpeg(std::string_view bytes);

/// `image` must hold bytes, and no alpha. Its recipe goes into a comment.
std::string encodeJpeg(const Image& image, int quality);

/// Empty if it has none.
std::string readJpegRecipe(std::string_view bytes);

}  // namespace ssao
