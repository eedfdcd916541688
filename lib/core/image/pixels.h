// Helpers that create an Image, read its pixels, and convert between its sample types.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "ssao/image.h"

namespace ssao {

/// Red, green and blue premultiplied by alpha, and then alpha. A value of 1 corresponds to the byte 255.
using Rgba = std::array<float, 4>;

inline std::size_t pixelCount(const Image& image) {
  return static_cast<std::size_t>(image.width) * static_cast<std::size_t>(image.height);
}

inline bool hasAlpha(const Image& image) {
  return image.channels % 2 == 0;
}

/// Returns an image in which every sample is 0.
Image blankImage(int width, int height, int channels, SampleType type = SampleType::Byte);

/// Returns a pointer to the first byte of a pixel. The image must hold bytes.
inline std::uint8_t* bytesAt(Image& image, int x, int y) {
  const std::size_t pixel = static_cast<std::size_t>(y) * image.width + x;
  return std::get<Image::Bytes>(image.samples).data() + pixel * image.channels;
}

/// Returns a pixel as premultiplied RGBA, whatever the image's channels and sample type.
/// `index` is y * width + x.
Rgba pixelAt(const Image& image, std::size_t index);

/// Clamps a value to the range 0 to 1, and rounds it to a byte from 0 to 255. NaN becomes 0.
inline std::uint8_t toByte(float value) {
  // NOLINTNEXTLINE(*-roundings)
  return value > 0 ? static_cast<std::uint8_t>((value < 1 ? value : 1) * 255 + 0.5F) : 0;
}

/// Converts an image to bytes with straight alpha, or to floats with premultiplied alpha. It applies no
/// transfer function such as sRGB.
Image convertSamples(const Image& image, SampleType type);

/// Returns the pixels of an 8-bit image as RGBA, repeating grey and adding an opaque alpha as needed.
Image::Bytes expandToRgba(const Image& image);

/// Throws UsageError unless the size, the channels and the number of samples agree.
void checkConsistent(const Image& image);

}  // namespace ssao
