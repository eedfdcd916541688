// Reads Radiance .hdr (RGBE) files, the usual format of environment maps.

#pragma once

#include <string_view>

#include "ssao/image.h"

namespace ssao {

bool isRadiance(std::string_view bytes);

/// Decodes a Radiance .hdr file into RGB floats. Throws a FileError that gives the cause but no file name.
Image decodeRadiance(std::string_view bytes);

}  // namespace ssao
