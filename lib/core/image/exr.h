// Reads and writes OpenEXR files in memory, including their layers, parts and extra channels.

#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "ssao/image.h"

namespace ssao {

/// Encodes a float image as a 32-bit EXR file. The recipe is stored in a string attribute.
std::string encodeExr(const Image& image);

bool isExr(std::string_view bytes);

/// Returns the width and height of the display window, or zeros if the header is damaged.
std::pair<long long, long long> readExrSize(std::string_view bytes);

/// Decodes the display window of an EXR file into floats. Channels that are not part of the picture go into
/// Image::otherChannels. Throws a FileError that gives the cause but no file name.
Image decodeExr(std::string_view bytes);

}  // namespace ssao
