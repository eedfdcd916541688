#include "image/decode.h"

#include <fmt/core.h>

#include <climits>
#include <memory>

#include "image/pixels.h"
#include "ssao/error.h"

// Compiled here, so that only these four decoders can be reached from a file.
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_TGA
#define STBI_ONLY_BMP
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_FAILURE_USERMSG
#ifndef __clang_analyzer__
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
#endif
#include <stb_image.h>

namespace ssao {
namespace {

template <typename Sample>
using Pixels = std::unique_ptr<Sample, void (*)(void*)>;

[[noreturn]] void failWithDecoderReason() {
  const char* reason = stbi_failure_reason();
  throw FileError(fmt::format("it is damaged, or not a PNG, JPEG, TGA or BMP image ({})",
                              reason != nullptr ? reason : "no detail"));
}

const stbi_uc* start(std::string_view bytes) {
  return reinterpret_cast<const stbi_uc*>(bytes.data());
}

void checkHeader(std::string_view bytes) {
  if (bytes.size() > INT_MAX) throw FileError("it is larger than the limit of 2 GiB");
  int width = 0;
  int height = 0;
  if (stbi_info_from_memory(start(bytes), static_cast<int>(bytes.size()), &width, &height, nullptr) == 0) {
    failWithDecoderReason();
  }
  checkDecodedSize(width, std::llabs(height));  // A BMP stored top row first has a negative height.
}

/// `channels` 0 keeps those of the file.
Image decodeBytes(std::string_view bytes, int channels) {
  Image image;
  const Pixels<stbi_uc> pixels(stbi_load_from_memory(start(bytes), static_cast<int>(bytes.size()),
                                                     &image.width, &image.height, &image.channels, channels),
                               stbi_image_free);
  if (!pixels) failWithDecoderReason();
  if (channels != 0) image.channels = channels;
  image.samples = Image::Bytes(pixels.get(), pixels.get() + pixelCount(image) * image.channels);
  return image;
}

Image decodeSixteenBits(std::string_view bytes) {
  Image image;
  const Pixels<stbi_us> pixels(stbi_load_16_from_memory(start(bytes), static_cast<int>(bytes.size()),
                                                        &image.width, &image.height, nullptr, 4),
                               stbi_image_free);
  if (!pixels) failWithDecoderReason();
  image.channels = 4;
  Image::Floats values(pixelCount(image) * 4);
  const auto sample = [&](std::size_t index) { return static_cast<float>(pixels.get()[index]) / 65535; };
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = sample(i) * (i % 4 == 3 ? 1 : sample(i | 3U));
  image.samples = std::move(values);
  return image;
}

}  // namespace

void checkDecodedSize(long long width, long long height) {
  if (width < 1 || height < 1 || width > kMaxDecodedSide || height > kMaxDecodedSide) {
    throw FileError(
        fmt::format("its size of {}x{} is outside the limit of {} a side", width, height, kMaxDecodedSide));
  }
}

Image decodeRgba(std::string_view bytes) {
  checkHeader(bytes);
  return decodeBytes(bytes, 4);
}

Image decodePng(std::string_view bytes) {
  checkHeader(bytes);
  if (stbi_is_16_bit_from_memory(start(bytes), static_cast<int>(bytes.size())) != 0) {
    return decodeSixteenBits(bytes);
  }
  // Left to choose, stb_image miscounts the channels of a file with a colour key.
  const bool hasColourKey = bytes.substr(0, bytes.find("IDAT")).find("tRNS") != std::string_view::npos;
  return decodeBytes(bytes, hasColourKey ? 4 : 0);
}

}  // namespace ssao
