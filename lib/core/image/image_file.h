#pragma once

#include <filesystem>
#include <string>

#include "ssao/image.h"

namespace ssao {

/// Float for a name that ends in ".exr", else Byte.
SampleType sampleTypeFor(const std::filesystem::path& file);

/// Whether it ends as that of a PNG, EXR, JPEG or WebP file.
bool isImageName(const std::filesystem::path& file);

/// Whether the name's format would change the values of pixels.
bool isLossy(const std::filesystem::path& file, int quality);

/// Throws UsageError if the name's format cannot hold an alpha.
void checkFormatHasAlpha(const std::filesystem::path& file);

/// For before the work starts; "-" is standard output. Throws UsageError for a terminal, or a name that
/// promises another format, such as GIF; and FileError if the file cannot be written.
void checkImageOutput(const std::filesystem::path& file);

/// PNG for bytes, EXR for floats.
std::string encodeImage(const Image& image);

/// The recipe of a whole image file, empty if it has none. Cheaper than loadImage(). Throws FileError.
std::string loadRecipeText(const std::filesystem::path& file);

}  // namespace ssao
