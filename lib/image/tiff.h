#pragma once

#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isTiff(std::string_view bytes);

/// As four bytes a pixel. Throws FileError with the cause alone.
Image decodeTiff(std::string_view bytes);

}  // namespace ssao
