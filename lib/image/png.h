#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

/// `image` must hold bytes. Its recipe goes into a text chunk.
std::string encodePng(const Image& image);

bool isPng(std::string_view bytes);

/// The recipe, empty if there is none; or nothing if the file is cut short or a checksum is wrong.
std::optional<std::string> pngRecipe(std::string_view bytes);

}  // namespace ssao
