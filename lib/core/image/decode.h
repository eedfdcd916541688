// Decodes image files of any supported format from memory, and rejects sizes that a damaged or hostile header
// claims. A FileError from here gives only the cause; the caller adds the file's name.

#pragma once

#include <glm/vec2.hpp>
#include <string_view>

#include "core/image/png.h"
#include "ssao/image.h"

namespace ssao {

/// An image may have at most as many pixels as a square with this side.
inline constexpr int kMaxDecodedSide = 16384;

/// Decodes a PNG, JPEG, TGA, BMP, TIFF, WebP or EXR file into 8-bit sRGB with alpha. Throws FileError.
Image decodeRgba(std::string_view bytes);

/// Returns the width and height that decodeRgba() would give, reading only the header. Throws FileError.
glm::ivec2 decodedSize(std::string_view bytes);

/// Decodes a PNG file. An 8-bit file keeps its channels, and a 16-bit file becomes RGBA floats. `chunks` must
/// come from readPngChunks(bytes). Throws FileError.
Image decodePng(std::string_view bytes, const PngChunks& chunks);

/// Returns whether the file is a TGA or a TIFF whose header says that a pixel's fourth value is not alpha.
bool hasUndeclaredAlpha(std::string_view bytes);

/// Throws FileError if a header states a size beyond the limit.
void checkDecodedSize(long long width, long long height);

/// Deflate compresses at most 1032 bytes into one, according to zlib's technical notes.
inline constexpr double kMaxDeflateRatio = 1032;

/// Throws FileError if a header states more values than a file of this size plausibly holds. It is meant for
/// formats that have no maximum compression ratio, and accepts anything that a PNG of that size could hold.
void checkPlausibleSize(double values, std::size_t fileBytes);

}  // namespace ssao
