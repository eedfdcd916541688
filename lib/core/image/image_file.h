// Chooses image formats by file name, and checks output names. The .cpp file also implements the public
// loadImage() and saveImage().

#pragma once

#include <filesystem>
#include <string>

#include "ssao/image.h"

namespace ssao {

/// Returns Float for a file name that ends in ".exr", and Byte for any other.
SampleType sampleTypeFor(const std::filesystem::path& file);

/// Returns whether the file name has the extension of a PNG, EXR, JPEG or WebP file.
bool isImageName(const std::filesystem::path& file);

/// Returns whether saving in this file's format, at this quality, would change the values of pixels.
bool isLossy(const std::filesystem::path& file, int quality);

/// Throws UsageError if the file's format cannot store an alpha channel.
void checkFormatHasAlpha(const std::filesystem::path& file);

/// Checks an output name before the rendering starts. "-" is standard output. Throws UsageError for a
/// terminal, or for the extension of a format that cannot be written here, such as GIF. Throws FileError if
/// the file cannot be written.
void checkImageOutput(const std::filesystem::path& file);

/// Encodes an image of bytes as a PNG file, and an image of floats as an EXR file.
std::string encodeImage(const Image& image);

/// Returns the recipe of an image file, or an empty string if it has none. This is cheaper than loadImage().
/// Throws FileError if the file is missing or incomplete.
std::string loadRecipeText(const std::filesystem::path& file);

}  // namespace ssao
