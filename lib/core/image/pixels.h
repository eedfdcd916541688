#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "ssao/image.h"

namespace ssao {

/// Red, green and blue premultiplied by alpha, then alpha; 1 is full.
using Rgba = std::array<float, 4>;

inline std::size_t pixelCount(const Image& image) {
  return static_cast<std::size_t>(image.width) * static_cast<std::size_t>(image.height);
}

inline bool hasAlpha(const Image& image) {
  return image.channels % 2 == 0;
}

/// A black image.
Image blankImage(int width, int height, int channels, SampleType type = SampleType::Byte);

/// The first byte of a pixel, in an image of bytes.
inline std::uint8_t* bytesAt(Image& image, int x, int y) {
  const std::size_t pixel = static_cast<std::size_t>(y) * image.width + x;
  return std::get<Image::Bytes>(image.samples).data() + pixel * image.channels;
}

/// What a pixel shows, whatever its channels and sample type.
Rgba pixelAt(const Image& image, std::size_t index);

/// Rounds 0 to 1 to 0 to 255, clamping; NaN becomes 0.
inline std::uint8_t toByte(float value) {
  return value > 0 ? static_cast<std::uint8_t>((value < 1 ? value : 1) * 255 + 0.5F)
                   : 0;  // NOLINT(*-roundings)
}

Image convertSamples(const Image& image, SampleType type);

/// The pixels of an image of bytes, with four channels.
Image::Bytes expandToRgba(const Image& image);

/// Throws UsageError unless the size, the channels and the number of samples agree.
void checkConsistent(const Image& image);

}  // namespace ssao
