#pragma once

#include <glm/vec2.hpp>
#include <string_view>

#include "core/image/png.h"
#include "ssao/image.h"

namespace ssao {

/// An image may have as many pixels as a square with this side.
inline constexpr int kMaxDecodedSide = 16384;

// The decoders throw FileError with the cause alone; the caller knows the file's name.

/// A PNG, JPEG, TGA, BMP, TIFF, WebP or EXR file as four sRGB bytes a pixel.
Image decodeRgba(std::string_view bytes);

/// The width and height that decodeRgba() would give, from the header alone.
glm::ivec2 decodedSize(std::string_view bytes);

/// A PNG file with the channels that it has, and as floats if it has 16 bits.
Image decodePng(std::string_view bytes, const PngChunks& chunks);

/// Whether it is a TGA or a TIFF whose header says that a pixel's fourth value is not alpha.
bool hasUndeclaredAlpha(std::string_view bytes);

/// Throws FileError if a header states a size beyond the limit.
void checkDecodedSize(long long width, long long height);

/// Deflate packs 1032 bytes into one at most (zlib's technical notes), and a byte has eight pixels at most.
inline constexpr double kMaxDeflateRatio = 1032;

/// Throws FileError if a header states more values than a file of this size plausibly holds. It is for the
/// formats that have no densest packing, and lets through whatever a PNG could hold.
void checkPlausibleSize(double values, std::size_t fileBytes);

}  // namespace ssao
