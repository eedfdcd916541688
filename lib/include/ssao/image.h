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

/// A channel of an EXR file besides the picture's own, such as "Z" or "diffuse.R".
struct NamedChannel {
  std::string name;
  std::variant<std::vector<float>, std::vector<std::uint32_t>>
      values;  ///< One for each pixel, top row first.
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
  std::vector<NamedChannel> otherChannels = {};  ///< compare() and EXR files keep these; a PNG cannot.
};

/// Reads a PNG, EXR, JPEG or WebP file. A 16-bit PNG becomes floats from 0 to 1. An EXR gives its display
/// window, with 0 where it has no data; if it has only layers, the picture is a copy of the first. Throws
/// FileError.
SSAO_API Image loadImage(const std::filesystem::path& file);

/// Writes EXR if the name ends in ".exr", and PNG otherwise. Missing folders are made, and an existing file
/// is replaced whole or left alone. Throws FileError, or UsageError if the image's fields disagree or the
/// name is that of a model.
SSAO_API void saveImage(const Image& image, const std::filesystem::path& file);

/// The same, but ".jpg", ".jpeg" and ".webp" get those formats, at a quality from 1 to 100. At 100 a WebP is
/// lossless. Throws UsageError for a JPEG with alpha.
SSAO_API void saveImage(const Image& image, const std::filesystem::path& file, int quality);

}  // namespace ssao
