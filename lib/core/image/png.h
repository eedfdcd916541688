// A fast PNG encoder, a parser for PNG chunks, and a fast decoder for the most common kinds of PNG. All three
// are built on ISA-L.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// Encodes an 8-bit image as a PNG file. The recipe is stored in a text chunk.
std::string encodePng(const Image& image);

/// Encodes a 16-bit grey PNG file. `values` has one value per pixel, with the top row first.
std::string encodeGrey16Png(int width, int height, const std::vector<std::uint16_t>& values);

bool isPng(std::string_view bytes);

/// The chunks of a PNG file that the decoders need. The views point into the file's bytes.
struct PngChunks {
  std::string recipe;                  ///< Empty if the file has no recipe.
  bool hasColourKey = false;           ///< Whether the file has a tRNS chunk.
  std::string_view header;             ///< The body of the IHDR chunk.
  std::vector<std::string_view> data;  ///< The bodies of the IDAT chunks, in order.
};

/// Splits a PNG file into its chunks. Returns nothing if the file is truncated or a checksum is wrong.
std::optional<PngChunks> readPngChunks(std::string_view bytes);

/// Decodes an 8-bit PNG that has no palette, colour key or interlacing, several times faster than stb_image
/// does. Returns nothing for any other kind of PNG, or for a damaged one.
std::optional<Image> decodeSimplePng(const PngChunks& chunks);

}  // namespace ssao
