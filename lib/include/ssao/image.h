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
  std::variant<std::vector<float>, std::vector<std::uint32_t>> values;  ///< One a pixel, top row first.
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

  // What an unqualified saveImage() finds. It is documented below.
  friend SSAO_API void saveImage(const Image& image, const std::filesystem::path& file);
  friend SSAO_API void saveImage(const Image& image, const std::filesystem::path& file, int quality);
};

/// Reads a PNG, EXR, JPEG or WebP file. A 16-bit PNG becomes floats from 0 to 1. An EXR gives its display
/// window, with 0 where it has no data; if it has only layers, the picture is a copy of the first. Throws
/// FileError.
SSAO_API Image loadImage(const std::filesystem::path& file);

namespace detail {

/// Two functions under one name. Unlike overloads, it can be passed to std::async or std::function.
struct SaveImage {
  using Plain = void (*)(const Image&, const std::filesystem::path&);
  using WithQuality = void (*)(const Image&, const std::filesystem::path&, int);

  // The only call operator, so that std::function can deduce its type. A call with a quality goes through the
  // second conversion.
  void operator()(const Image& image, const std::filesystem::path& file) const { saveImage(image, file); }
  constexpr operator Plain() const {
    return [](const Image& image, const std::filesystem::path& file) { saveImage(image, file); };
  }
  constexpr operator WithQuality() const {
    return [](const Image& image, const std::filesystem::path& file, int quality) {
      saveImage(image, file, quality);
    };
  }
  // As for a function, these change nothing about how it is used.
  constexpr const SaveImage& operator&() const { return *this; }
  constexpr const SaveImage& operator*() const { return *this; }
};

}  // namespace detail

// A namespace of its own keeps the name from clashing with the friends of Image.
inline namespace callables {

/// saveImage(image, file) writes EXR if the name ends in ".exr", and PNG otherwise. Missing folders are made,
/// and an existing file is replaced whole or left alone. Throws FileError, or UsageError if the image's
/// fields disagree or the name is that of a model.
///
/// saveImage(image, file, quality) is the same, but ".jpg", ".jpeg" and ".webp" get those formats, at a
/// quality from 1 to 100. At 100 a WebP is lossless. Throws UsageError for a JPEG with alpha.
inline constexpr detail::SaveImage saveImage{};

}  // namespace callables

}  // namespace ssao
