#include "core/image/webp.h"

#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include <cmath>
#include <memory>

#include "core/image/decode.h"
#include "core/image/pixels.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr const char* kRecipeChunk = "SSAO";

using WebpMuxPtr = std::unique_ptr<WebPMux, decltype(&WebPMuxDelete)>;
using WebpBufferPtr = std::unique_ptr<void, decltype(&WebPFree)>;

WebPData toWebpData(std::string_view bytes) {
  return {reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()};
}

std::string fromWebpData(const WebPData& data) {
  return {reinterpret_cast<const char*>(data.bytes), data.size};
}

std::string assembleWebpFile(const WebpMuxPtr& mux, std::string_view recipeText) {
  const WebPData recipe = toWebpData(recipeText);
  WebPData whole{};
  if (!mux || (recipe.size > 0 && WebPMuxSetChunk(mux.get(), kRecipeChunk, &recipe, 0) != WEBP_MUX_OK) ||
      WebPMuxAssemble(mux.get(), &whole) != WEBP_MUX_OK)
    throw FileError("the image cannot be encoded as WebP; lower --size or --quality, or write a PNG");
  const WebpBufferPtr wholeOwner(const_cast<std::uint8_t*>(whole.bytes), WebPFree);
  return fromWebpData(whole);
}

}  // namespace

bool isWebp(std::string_view bytes) {
  return bytes.starts_with("RIFF") && bytes.size() >= 12 && bytes.substr(8, 4) == "WEBP";
}

std::pair<long long, long long> readWebpSize(std::string_view bytes) {
  int width = 0;
  int height = 0;
  WebPGetInfo(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), &width, &height);
  return {width, height};
}

Image decodeWebp(std::string_view bytes) {
  constexpr const char* kDamaged = "the WebP data is damaged or cut short";
  const auto* start = reinterpret_cast<const std::uint8_t*>(bytes.data());
  WebPBitstreamFeatures features{};
  if (WebPGetFeatures(start, bytes.size(), &features) != VP8_STATUS_OK) throw FileError(kDamaged);
  if (features.has_animation != 0) throw FileError("it is an animation, and only still images can be read");
  const int width = features.width;
  const int height = features.height;
  checkDecodedSize(width, height);
  checkPlausibleSize(1.0 * width * height, bytes.size());
  Image image = blankImage(width, height, 4);
  if (WebPDecodeRGBAInto(start, bytes.size(), bytesAt(image, 0, 0), 4 * pixelCount(image), 4 * width) ==
      nullptr)
    throw FileError(kDamaged);
  return image;
}

std::string encodeWebp(const Image& image, int quality) {
  if (std::max(image.width, image.height) > WEBP_MAX_DIMENSION)
    throw UsageError("a WebP image has at most 16383 pixels a side; lower --size, or write a PNG");
  const Image::Bytes rgba = expandToRgba(image);
  std::uint8_t* encoded = nullptr;
  const int stride = 4 * image.width;
  const std::size_t size =
      quality == 100 ? WebPEncodeLosslessRGBA(rgba.data(), image.width, image.height, stride, &encoded)
                     : WebPEncodeRGBA(rgba.data(), image.width, image.height, stride,
                                      static_cast<float>(quality), &encoded);
  const WebpBufferPtr plainOwner(encoded, WebPFree);
  const WebPData plain = {encoded, size};
  return assembleWebpFile(WebpMuxPtr(size > 0 ? WebPMuxCreate(&plain, 0) : nullptr, WebPMuxDelete),
                          image.recipe);
}

// Every frame is encoded independently, because lossy frames that build on each other leave ghosts.
std::string joinWebpFrames(std::span<const std::string> frames, double framesPerSecond,
                           std::string_view recipe) {
  WebpMuxPtr mux(WebPMuxNew(), WebPMuxDelete);
  const WebPMuxAnimParams loopForEver = {.bgcolor = 0, .loop_count = 0};
  if (mux && WebPMuxSetAnimationParams(mux.get(), &loopForEver) != WEBP_MUX_OK) mux.reset();
  const auto startMilliseconds = [&](std::size_t i) {
    return std::llround(1000 * static_cast<double>(i) / framesPerSecond);
  };
  for (std::size_t i = 0; i < frames.size() && mux; ++i) {
    const WebPMuxFrameInfo frame = {
        .bitstream = toWebpData(frames[i]),
        .x_offset = 0,
        .y_offset = 0,
        .duration = static_cast<int>(startMilliseconds(i + 1) - startMilliseconds(i)),
        .id = WEBP_CHUNK_ANMF,
        .dispose_method = WEBP_MUX_DISPOSE_NONE,
        .blend_method = WEBP_MUX_NO_BLEND,
        .pad = {}};
    if (WebPMuxPushFrame(mux.get(), &frame, 0) != WEBP_MUX_OK) mux.reset();
  }
  return assembleWebpFile(mux, recipe);
}

std::string readWebpRecipe(std::string_view bytes) {
  const WebPData file = toWebpData(bytes);
  const WebpMuxPtr mux(WebPMuxCreate(&file, 0), WebPMuxDelete);
  if (!mux) throw FileError("the WebP data is damaged or cut short");
  WebPData recipe{};
  return WebPMuxGetChunk(mux.get(), kRecipeChunk, &recipe) == WEBP_MUX_OK ? fromWebpData(recipe) : "";
}

}  // namespace ssao
