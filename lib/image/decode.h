#pragma once

#include <string_view>

#include "ssao/image.h"

namespace ssao {

inline constexpr int kMaxDecodedSide = 16384;

// Both throw FileError with the cause alone; the caller knows the file's name.

/// A PNG, JPEG, TGA or BMP file as four bytes a pixel.
Image decodeRgba(std::string_view bytes);

/// A PNG file with the channels that it has, and as floats if it has 16 bits.
Image decodePng(std::string_view bytes);

/// Throws FileError if a header states a size beyond the limit.
void checkDecodedSize(long long width, long long height);

}  // namespace ssao
