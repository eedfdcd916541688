#pragma once

#include <filesystem>
#include <string>

#include "ssao/image.h"

namespace ssao {

/// Float for a name that ends in ".exr", else Byte.
SampleType sampleTypeFor(const std::filesystem::path& file);

/// Throws UsageError if the name promises a format that is not written, such as JPEG.
void checkImageName(const std::filesystem::path& file);

/// PNG for bytes, EXR for floats.
std::string encodeImage(const Image& image);

/// The recipe of a whole image file, empty if it has none. Cheaper than loadImage(). Throws FileError.
std::string loadRecipeText(const std::filesystem::path& file);

}  // namespace ssao
