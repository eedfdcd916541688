// Images in memory, and the functions that load and save them.

#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "ssao/export.h"

namespace ssao {

/// How the samples of an image are stored.
enum class SampleType {
  Byte,   ///< Values from 0 to 255 with straight alpha, as in a PNG file.
  Float,  ///< 32-bit floats with premultiplied alpha, as in an EXR file.
};

/// An extra channel of an EXR file that is not part of the picture, such as "Z" or "diffuse.R".
struct NamedChannel {
  std::string name;
  std::variant<std::vector<float>, std::vector<std::uint32_t>> values;  ///< One per pixel, top row first.
};

/// An image with interleaved channels and no padding. The top row comes first.
struct Image {
  using Bytes = std::vector<std::uint8_t>;
  using Floats = std::vector<float>;

  int width = 0;
  int height = 0;
  int channels = 0;  ///< 1 for grey, 2 for grey and alpha, 3 for RGB, or 4 for RGB and alpha.
  std::variant<Bytes, Floats> samples;
  std::string recipe;  ///< JSON that says how the image was rendered; empty if unknown.
  std::vector<NamedChannel> otherChannels = {};  ///< Extra channels. compare() and EXR files use them.

  // An unqualified call of saveImage() finds these two by argument-dependent lookup. See
  // callables::saveImage.
  friend SSAO_API void saveImage(const Image& image, const std::filesystem::path& file);
  friend SSAO_API void saveImage(const Image& image, const std::filesystem::path& file, int quality);
};

/// Reads a PNG, EXR, JPEG or WebP file. A 16-bit PNG becomes floats from 0 to 1. An EXR gives its display
/// window, with 0 where it has no data. If an EXR has only named layers, the picture is a copy of the first
/// layer. Throws FileError.
SSAO_API Image loadImage(const std::filesystem::path& file);

namespace detail {

/// The type of saveImage, which offers two signatures under one name. Unlike a set of overloads, it can be
/// passed to std::async or std::function.
struct SaveImage {
  using Plain = void (*)(const Image&, const std::filesystem::path&);
  using WithQuality = void (*)(const Image&, const std::filesystem::path&, int);

  // There is only one call operator, so that std::function can deduce the signature. A call with a quality
  // goes through the conversion to WithQuality instead.
  void operator()(const Image& image, const std::filesystem::path& file) const { saveImage(image, file); }
  constexpr operator Plain() const {
    return [](const Image& image, const std::filesystem::path& file) { saveImage(image, file); };
  }
  constexpr operator WithQuality() const {
    return [](const Image& image, const std::filesystem::path& file, int quality) {
      saveImage(image, file, quality);
    };
  }
  // These make &saveImage and *saveImage callable, as they would be for a function.
  constexpr const SaveImage& operator&() const { return *this; }
  constexpr const SaveImage& operator*() const { return *this; }
};

}  // namespace detail

// The separate namespace keeps this name from clashing with the friend functions of Image.
inline namespace callables {

/// Writes an image to a file.
///
/// saveImage(image, file) writes EXR if the name ends in ".exr", and PNG otherwise. Missing folders are
/// created. An existing file is either replaced completely or left unchanged. Throws FileError if the file
/// cannot be written. Throws UsageError if the image's size, channels and number of samples do not agree, or
/// if the name has the extension of a model format.
///
/// saveImage(image, file, quality) also writes JPEG for ".jpg" and ".jpeg", and WebP for ".webp". `quality`
/// runs from 1 to 100, and a WebP is lossless at 100. Throws UsageError for a JPEG with alpha.
inline constexpr detail::SaveImage saveImage{};

}  // namespace callables

}  // namespace ssao
