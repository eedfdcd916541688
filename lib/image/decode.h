#pragma once

#include <string_view>

#include "image/png.h"
#include "ssao/image.h"

namespace ssao {

inline constexpr int kMaxDecodedSide = 16384;

// The decoders throw FileError with the cause alone; the caller knows the file's name.

/// A PNG, JPEG, TGA, BMP, TIFF, WebP or EXR file as four sRGB bytes a pixel.
Image decodeRgba(std::string_view bytes);

/// A PNG file with the channels that it has, and as floats if it has 16 bits.
Image decodePng(std::string_view bytes, const PngChunks& chunks);

/// Whether it is a TGA whose header says that a pixel's fourth byte is not alpha.
bool hasUndeclaredAlpha(std::string_view bytes);

/// Throws FileError if a header states a size beyond the limit.
void checkDecodedSize(long long width, long long height);

}  // namespace ssao
