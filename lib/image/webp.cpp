#include "image/webp.h"

#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include <memory>

#include "image/decode.h"
#include "image/pixels.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr const char* kRecipeChunk = "SSAO";

using Mux = std::unique_ptr<WebPMux, decltype(&WebPMuxDelete)>;
using Owned = std::unique_ptr<void, decltype(&WebPFree)>;

WebPData dataOf(std::string_view bytes) {
  return {reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()};
}

std::string textOf(const WebPData& data) {
  return {reinterpret_cast<const char*>(data.bytes), data.size};
}

Image::Bytes asRgba(const Image& image) {
  const auto& samples = std::get<Image::Bytes>(image.samples);
  Image::Bytes rgba(4 * pixelCount(image));
  for (std::size_t i = 0; i < pixelCount(image); ++i) {
    const std::uint8_t* pixel = &samples[i * image.channels];
    for (int c = 0; c < 3; ++c) rgba[4 * i + c] = pixel[image.channels < 3 ? 0 : c];
    rgba[4 * i + 3] = hasAlpha(image) ? pixel[image.channels - 1] : 255;
  }
  return rgba;
}

}  // namespace

bool isWebp(std::string_view bytes) {
  return bytes.starts_with("RIFF") && bytes.size() >= 12 && bytes.substr(8, 4) == "WEBP";
}

Image decodeWebp(std::string_view bytes) {
  constexpr const char* kDamaged = "the WebP data is damaged, cut short, or an animation";
  const auto* start = reinterpret_cast<const std::uint8_t*>(bytes.data());
  int width = 0;
  int height = 0;
  if (WebPGetInfo(start, bytes.size(), &width, &height) == 0) throw FileError(kDamaged);
  checkDecodedSize(width, height);
  Image image = blankImage(width, height, 4);
  if (WebPDecodeRGBAInto(start, bytes.size(), bytesAt(image, 0, 0), 4 * pixelCount(image), 4 * width) ==
      nullptr)
    throw FileError(kDamaged);
  return image;
}

std::string encodeWebp(const Image& image, int quality) {
  if (std::max(image.width, image.height) > WEBP_MAX_DIMENSION)
    throw UsageError("a WebP image has at most 16383 pixels a side; lower --size, or write a PNG");
  const Image::Bytes rgba = asRgba(image);
  std::uint8_t* encoded = nullptr;
  const int stride = 4 * image.width;
  const std::size_t size =
      quality == 100 ? WebPEncodeLosslessRGBA(rgba.data(), image.width, image.height, stride, &encoded)
                     : WebPEncodeRGBA(rgba.data(), image.width, image.height, stride,
                                      static_cast<float>(quality), &encoded);
  const Owned plainOwner(encoded, WebPFree);
  const WebPData plain = {encoded, size};
  const WebPData recipe = dataOf(image.recipe);
  const Mux mux(size > 0 ? WebPMuxCreate(&plain, 0) : nullptr, WebPMuxDelete);
  WebPData whole{};
  if (!mux || (recipe.size > 0 && WebPMuxSetChunk(mux.get(), kRecipeChunk, &recipe, 0) != WEBP_MUX_OK) ||
      WebPMuxAssemble(mux.get(), &whole) != WEBP_MUX_OK)
    throw FileError("the image cannot be encoded as WebP; lower --size or --quality, or write a PNG");
  const Owned wholeOwner(const_cast<std::uint8_t*>(whole.bytes), WebPFree);
  return textOf(whole);
}

std::string readWebpRecipe(std::string_view bytes) {
  const WebPData file = dataOf(bytes);
  const Mux mux(WebPMuxCreate(&file, 0), WebPMuxDelete);
  if (!mux) throw FileError("the WebP data is damaged or cut short");
  WebPData recipe{};
  return WebPMuxGetChunk(mux.get(), kRecipeChunk, &recipe) == WEBP_MUX_OK ? textOf(recipe) : "";
}

}  // namespace ssao
