#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// `image` must hold bytes. Its recipe goes into a text chunk.
std::string encodePng(const Image& image);

/// A grey image with 16 bits for each pixel, from the top row on.
std::string encodeGrey16Png(int width, int height, const std::vector<std::uint16_t>& values);

bool isPng(std::string_view bytes);

struct PngChunks {
  std::string recipe;  ///< Empty if there is none.
  bool hasColourKey = false;
  std::string_view header;
  std::vector<std::string_view> data;
};

/// Nothing if the file is cut short or a checksum is wrong.
std::optional<PngChunks> readPngChunks(std::string_view bytes);

/// Several times sooner than stb_image, for the usual file: 8 bits, and no palette, colour key or
/// interlacing. Nothing for any other, or a damaged one.
std::optional<Image> decodeSimplePng(const PngChunks& chunks);

}  // namespace ssao
