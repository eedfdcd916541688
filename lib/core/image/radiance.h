#pragma once

#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isRadiance(std::string_view bytes);

/// A Radiance .hdr file as three floats a pixel. Throws FileError with the cause alone.
Image decodeRadiance(std::string_view bytes);

}  // namespace ssao
