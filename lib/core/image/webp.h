// Reads and writes WebP images, and writes WebP animations, with libwebp.

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "ssao/image.h"

namespace ssao {

bool isWebp(std::string_view bytes);

/// Returns the width and height in the header, or zeros if the header is damaged.
std::pair<long long, long long> readWebpSize(std::string_view bytes);

/// Decodes a still WebP image into 8-bit RGBA. Throws a FileError that gives the cause but no file name.
Image decodeWebp(std::string_view bytes);

/// Encodes an 8-bit image as a WebP file. A quality of 100 is lossless. The recipe is stored in an "SSAO"
/// chunk.
std::string encodeWebp(const Image& image, int quality);

/// Joins files from encodeWebp() into a looping animation. The frames must all have the same size.
std::string joinWebpFrames(std::span<const std::string> frames, double framesPerSecond,
                           std::string_view recipe);

/// Returns the recipe of a WebP file, or an empty string if it has none. Throws FileError if it is damaged.
std::string readWebpRecipe(std::string_view bytes);

}  // namespace ssao
