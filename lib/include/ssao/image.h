#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "ssao/export.h"

namespace ssao {

enum class SampleType {
  Byte,   ///< 0 to 255, with straight alpha: what a PNG holds.
  Float,  ///< With premultiplied alpha: what an EXR holds.
};

/// Interleaved pixels with no padding, top row first.
struct Image {
  using Bytes = std::vector<std::uint8_t>;
  using Floats = std::vector<float>;

  int width = 0;
  int height = 0;
  int channels = 0;  ///< 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha.
  std::variant<Bytes, Floats> samples;
  std::string recipe;  ///< JSON that says how the image was rendered; empty if unknown.
};

/// Reads a PNG or EXR file. A 16-bit PNG becomes floats from 0 to 1. Throws FileError.
SSAO_API Image loadImage(const std::filesystem::path& file);

/// Writes EXR if the name ends in ".exr", and PNG otherwise. Missing folders are made, and an existing file
/// is replaced whole or left alone. Throws FileError, or UsageError if the image's fields disagree.
SSAO_API void saveImage(const Image& image, const std::filesystem::path& file);

}  // namespace ssao
