// Reads TIFF textures with libtiff, which is loaded only when it is first needed.

#pragma once

#include <string_view>
#include <utility>

#include "ssao/image.h"

namespace ssao {

bool isTiff(std::string_view bytes);

/// Returns the width and height in the header, or zeros if the header is damaged.
std::pair<long long, long long> readTiffSize(std::string_view bytes);

/// Decodes a TIFF file into 8-bit RGBA. Throws a FileError that gives the cause but no file name.
Image decodeTiff(std::string_view bytes);

/// Returns whether the file's pixels have an extra sample that is not declared as alpha. decodeTiff() returns
/// such a sample as alpha all the same.
bool hasUnspecifiedSample(std::string_view bytes);

}  // namespace ssao
