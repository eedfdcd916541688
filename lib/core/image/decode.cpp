#include "core/image/decode.h"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <memory>

#include "core/base/srgb.h"
#include "core/image/exr.h"
#include "core/image/jpeg.h"
#include "core/image/pixels.h"
#include "core/image/tiff.h"
#include "core/image/webp.h"
#include "ssao/error.h"

// stb_image is compiled into this file with only four decoders, so that an input cannot reach any other.
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_TGA
#define STBI_ONLY_BMP
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_FAILURE_USERMSG
// A damaged file can leave pixels unwritten, and they must not show what the memory held before.
#define STBI_MALLOC(bytes) std::calloc(1, bytes)
#define STBI_REALLOC std::realloc
#define STBI_FREE std::free
#ifndef __clang_analyzer__
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
#endif
#include <stb_image.h>

namespace ssao {
namespace {

template <typename Sample>
using StbPixels = std::unique_ptr<Sample, void (*)(void*)>;

[[noreturn]] void failWithDecoderReason() {
  const char* reason = stbi_failure_reason();
  throw FileError(fmt::format("it is damaged, or not a PNG, JPEG, TGA, BMP, TIFF, WebP or EXR image ({})",
                              reason != nullptr ? reason : "no detail"));
}

const stbi_uc* asStbBytes(std::string_view bytes) {
  return reinterpret_cast<const stbi_uc*>(bytes.data());
}

/// Returns the maximum number of pixels that one byte of a PNG, JPEG, BMP or TGA file can encode.
double maxPixelsPerByte(std::string_view bytes) {
  constexpr std::size_t kPngBitDepth = 24;  // The offset of the bit depth in the file.
  if (isPng(bytes) && bytes.size() > kPngBitDepth)
    return kMaxDeflateRatio * 8 / std::max<int>(bytes[kPngBitDepth], 1);
  if (isJpeg(bytes)) return 8 * 64;         // Each 8x8 block takes at least one bit.
  return bytes.starts_with("BM") ? 8 : 64;  // A TGA can encode a run of 128 pixels in two bytes.
}

glm::ivec2 readCheckedStbSize(std::string_view bytes) {
  if (bytes.size() > INT_MAX) throw FileError("it is larger than the limit of 2 GiB");
  int width = 0;
  int height = 0;
  if (stbi_info_from_memory(asStbBytes(bytes), static_cast<int>(bytes.size()), &width, &height, nullptr) ==
      0) {
    failWithDecoderReason();
  }
  checkDecodedSize(width, std::llabs(height));  // A BMP stored top row first has a negative height.
  if (1.0 * width * std::abs(height) > maxPixelsPerByte(bytes) * static_cast<double>(bytes.size()))
    throw FileError(fmt::format("it is cut short: {} bytes cannot hold {}x{} pixels", bytes.size(), width,
                                std::abs(height)));
  return {width, std::abs(height)};
}

/// Feeds stb_image from memory, and detects reads past the end of the file. On its own, stb_image treats the
/// missing data as zeros, or leaves those pixels unwritten.
class StbMemorySource {
 public:
  explicit StbMemorySource(std::string_view bytes) : rest_(bytes) {}

  /// Runs a decoder and returns its pixels, with `channels` per pixel, or with the file's own number for 0.
  /// Stores the file's size and number of channels in `image`.
  template <typename Sample>
  StbPixels<Sample> load(Sample* (*decoder)(const stbi_io_callbacks*, void*, int*, int*, int*, int),
                         int channels, Image& image) {
    const stbi_io_callbacks callbacks = {
        [](void* self, char* out, int count) {
          return static_cast<StbMemorySource*>(self)->read(out, count);
        },
        [](void* self, int count) { static_cast<StbMemorySource*>(self)->skip(count); },
        [](void* self) { return static_cast<StbMemorySource*>(self)->rest_.empty() ? 1 : 0; }};
    StbPixels<Sample> pixels(
        decoder(&callbacks, this, &image.width, &image.height, &image.channels, channels), stbi_image_free);
    if (overran_) throw FileError("it is cut short");
    if (!pixels) failWithDecoderReason();
    return pixels;
  }

 private:
  int read(char* out, int count) {
    // The first read reveals stb_image's read-ahead buffer. A short read into that buffer is no error unless
    // it is empty, because the decoder asks for more than it needs there.
    if (readAhead_ == nullptr) readAhead_ = out;
    const auto got = static_cast<int>(rest_.copy(out, std::max(count, 0)));
    overran_ = overran_ || got < (out == readAhead_ ? 1 : count);
    skip(got);
    return got;
  }

  void skip(int count) { rest_.remove_prefix(std::min<std::size_t>(count, rest_.size())); }

  std::string_view rest_;
  const char* readAhead_ = nullptr;
  bool overran_ = false;
};

Image decodeEightBits(std::string_view bytes, int channels) {
  Image image;
  const auto pixels = StbMemorySource(bytes).load(stbi_load_from_callbacks, channels, image);
  if (channels != 0) image.channels = channels;
  image.samples = Image::Bytes(pixels.get(), pixels.get() + pixelCount(image) * image.channels);
  return image;
}

Image decodeSixteenBits(std::string_view bytes) {
  Image image;
  const auto pixels = StbMemorySource(bytes).load(stbi_load_16_from_callbacks, 4, image);
  image.channels = 4;
  Image::Floats values(pixelCount(image) * 4);
  const auto sample = [&](std::size_t index) { return static_cast<float>(pixels.get()[index]) / 65535; };
  // Float images are premultiplied. `i | 3` is the index of the same pixel's alpha.
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = sample(i) * (i % 4 == 3 ? 1 : sample(i | 3U));
  image.samples = std::move(values);
  return image;
}

Image linearToSrgbBytes(const Image& linear) {
  Image image = blankImage(linear.width, linear.height, 4);
  std::uint8_t* out = bytesAt(image, 0, 0);
  for (std::size_t i = 0; i < pixelCount(image); ++i) {
    const Rgba pixel = pixelAt(linear, i);
    for (std::size_t c = 0; c < 3; ++c)
      *out++ = toByte(static_cast<float>(linearToSrgb(pixel[c] / (pixel[3] > 0 ? pixel[3] : 1))));
    *out++ = toByte(pixel[3]);
  }
  return image;
}

}  // namespace

void checkDecodedSize(long long width, long long height) {
  constexpr long long kMaxSide = 1 << 20U;
  if (std::min(width, height) < 1 || std::max(width, height) > kMaxSide ||
      width * height > 1LL * kMaxDecodedSide * kMaxDecodedSide) {
    throw FileError(fmt::format("its size of {0}x{1} is outside the limit of {2}x{2} pixels in all", width,
                                height, kMaxDecodedSide));
  }
}

void checkPlausibleSize(double values, std::size_t fileBytes) {
  constexpr double kAlwaysAllowed = 4096.0 * 4096;  // A single-colour texture takes almost no bytes.
  // The densest PNG has eight 1-bit pixels in each byte before Deflate.
  if (values > kAlwaysAllowed + 8 * kMaxDeflateRatio * static_cast<double>(fileBytes))
    throw FileError(
        fmt::format("it states {:.0f} values, far more than its {} bytes plausibly hold", values, fileBytes));
}

glm::ivec2 decodedSize(std::string_view bytes) {
  if (!isExr(bytes) && !isWebp(bytes) && !isTiff(bytes)) return readCheckedStbSize(bytes);
  const auto [width, height] = isExr(bytes)    ? readExrSize(bytes)
                               : isWebp(bytes) ? readWebpSize(bytes)
                                               : readTiffSize(bytes);
  checkDecodedSize(width, height);
  checkPlausibleSize(static_cast<double>(width * height), bytes.size());
  return {width, height};
}

Image decodeRgba(std::string_view bytes) {
  if (isExr(bytes)) return linearToSrgbBytes(decodeExr(bytes));
  if (isWebp(bytes)) return decodeWebp(bytes);
  if (isTiff(bytes)) return decodeTiff(bytes);
  readCheckedStbSize(bytes);
  if (const auto chunks = readPngChunks(bytes)) {
    if (auto decoded = decodeSimplePng(*chunks))
      return decoded->channels == 4 ? std::move(*decoded)
                                    : Image{.width = decoded->width,
                                            .height = decoded->height,
                                            .channels = 4,
                                            .samples = expandToRgba(*decoded),
                                            .recipe = {}};
  }
  return decodeEightBits(bytes, 4);
}

bool hasUndeclaredAlpha(std::string_view bytes) {
  if (isTiff(bytes)) return hasUnspecifiedSample(bytes);
  // A TGA has no signature, but none of the other formats has these image types in its third byte.
  constexpr std::size_t kDescriptor = 17;  // The low four bits of this byte count the alpha bits.
  const bool isTrueColourTga =
      bytes.size() > kDescriptor && bytes[1] == 0 && (bytes[2] == 2 || bytes[2] == 10);
  return isTrueColourTga && (bytes[kDescriptor] & 0x0F) == 0;
}

Image decodePng(std::string_view bytes, const PngChunks& chunks) {
  readCheckedStbSize(bytes);
  if (auto decoded = decodeSimplePng(chunks)) return std::move(*decoded);
  if (stbi_is_16_bit_from_memory(asStbBytes(bytes), static_cast<int>(bytes.size())) != 0) {
    return decodeSixteenBits(bytes);
  }
  // Ask for RGBA if the file has a colour key, because stb_image miscounts the channels of such a file.
  return decodeEightBits(bytes, chunks.hasColourKey ? 4 : 0);
}

}  // namespace ssao
