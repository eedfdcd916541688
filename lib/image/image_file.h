#pragma once

#include <filesystem>
#include <string>

#include "ssao/image.h"

namespace ssao {

/// Float for a name that ends in ".exr", else Byte.
SampleType sampleTypeFor(const std::filesystem::path& file);

/// For before the work starts; "-" is standard output. Throws UsageError for a terminal, or a name that
/// promises another format, such as JPEG; and FileError if the file cannot be written.
void checkImageOutput(const std::filesystem::path& file);

/// PNG for bytes, EXR for floats.
std::string encodeImage(const Image& image);

/// The recipe of a whole image file, empty if it has none. Cheaper than loadImage(). Throws FileError.
std::string loadRecipeText(const std::filesystem::path& file);

}  // namespace ssao
