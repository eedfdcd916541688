#pragma once

#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isWebp(std::string_view bytes);

/// As four bytes a pixel. Throws FileError with the cause alone.
Image decodeWebp(std::string_view bytes);

}  // namespace ssao
