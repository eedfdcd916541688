#include "core/image/png.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>

#include "core/base/buffer.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kSignature = "\x89PNG\r\n\x1a\n";
constexpr std::string_view kRecipeKeyword = "ssao-render\0"sv;
constexpr std::size_t kWordSize = 4;  // A chunk's length, type and checksum each have this size.

void appendPngWord(std::string& bytes, std::size_t value) {
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(value >> shift & 255U);
}

std::size_t readPngWord(std::string_view bytes, std::size_t offset) {
  std::size_t value = 0;
  for (const char byte : bytes.substr(offset, kWordSize))
    value = value << 8U | static_cast<std::uint8_t>(byte);
  return value;
}

std::uint8_t* unsignedBytes(std::string_view text) {
  return reinterpret_cast<std::uint8_t*>(
      const_cast<char*>(text.data()));  // ISA-L takes its input without const.
}

std::size_t checksum(std::string_view typeAndData) {
  return crc32_gzip_refl(0, unsignedBytes(typeAndData), typeAndData.size());
}

/// Decompresses a text chunk. Returns an empty string if the data is damaged, or too long to be a recipe.
std::string inflatePngText(std::string_view compressed) {
  std::string text(std::size_t{1} << 16U, '\0');
  const auto state = std::make_unique<inflate_state>();
  isal_inflate_init(state.get());
  state->crc_flag = ISAL_ZLIB;
  state->next_in = unsignedBytes(compressed);
  state->avail_in = compressed.size();
  state->next_out = unsignedBytes(text);
  state->avail_out = text.size();
  return isal_inflate(state.get()) == ISAL_DECOMP_OK && state->block_state == ISAL_BLOCK_FINISH
             ? text.substr(0, state->total_out)
             : "";
}

/// Returns the text of a tEXt, zTXt or iTXt chunk, where `body` is the data after the keyword. Only tEXt is
/// written here, but optimisers and editors convert between the three kinds.
std::optional<std::string> readPngText(std::string_view type, std::string_view body) {
  if (type == "tEXt") return std::string(body);
  if (body.size() < 2) return std::nullopt;
  if (type == "zTXt") return inflatePngText(body.substr(1));
  if (type != "iTXt") return std::nullopt;
  // An iTXt body has a compression flag and method, a language and a translated keyword before the text.
  const std::size_t languageEnd = body.find('\0', 2);
  const std::size_t keywordEnd = body.find('\0', std::min(languageEnd, body.size()) + 1);
  if (keywordEnd == std::string_view::npos) return std::nullopt;
  const std::string_view text = body.substr(keywordEnd + 1);
  return body[0] != 0 ? inflatePngText(text) : std::string(text);
}

/// A strip of rows that is filtered and compressed independently, so that strips can be encoded in parallel
/// and then concatenated.
struct PngStrip {
  std::string compressed;
  std::uint32_t adler = 1;  ///< The Adler-32 checksum of the uncompressed bytes.
  std::size_t length = 0;   ///< The number of uncompressed bytes.
};

/// Compresses bytes into Deflate blocks that end on a byte boundary and refer to no earlier data. `isLast`
/// marks the end of the stream.
std::string deflateStrip(Buffer<std::uint8_t>& bytes, bool isLast) {
  // At the start of a stream, ISA-L's levels 1 and 2 hash a value that comes from the address of their state,
  // so their output can vary from run to run. With a dictionary they skip that step. So the first bytes go
  // into a stored block, and serve as the dictionary for the rest.
  const auto stored = static_cast<std::uint8_t>(std::min<std::size_t>(bytes.size(), 8));
  const bool storesAll = stored == bytes.size();
  Buffer<std::uint8_t> compressed(bytes.size() + bytes.size() / 8 + 1024);
  // A stored block's header is the final-block flag, a 16-bit length, and the complement of that length.
  const std::array<std::uint8_t, 5> header = {static_cast<std::uint8_t>(storesAll && isLast), stored, 0,
                                              static_cast<std::uint8_t>(~stored), 0xFF};
  std::uint8_t* next = std::copy_n(bytes.data(), stored, std::ranges::copy(header, compressed.data()).out);
  if (storesAll) return {compressed.data(), next};

  Buffer<std::uint8_t> scratch(ISAL_DEF_LVL1_DEFAULT);
  const auto stream = std::make_unique<isal_zstream>();
  isal_deflate_init(stream.get());
  stream->level = 1;
  stream->level_buf = scratch.data();
  stream->level_buf_size = scratch.size();
  stream->next_in = bytes.data() + stored;
  stream->avail_in = bytes.size() - stored;
  stream->next_out = next;
  stream->avail_out = compressed.data() + compressed.size() - next;
  stream->end_of_stream = isLast ? 1 : 0;
  stream->flush = FULL_FLUSH;
  if (isal_deflate_set_dict(stream.get(), bytes.data(), stored) != COMP_OK ||
      isal_deflate(stream.get()) != COMP_OK || stream->avail_in != 0 || stream->avail_out == 0)
    throw std::logic_error("a PNG's rows cannot be compressed");
  return {compressed.data(), stream->next_out};
}

PngStrip compressPngStrip(const Image& image, std::size_t first, std::size_t end) {
  constexpr std::uint8_t kUpFilter = 2;  // Within a few percent of choosing the best filter for each row.
  const std::size_t stride = static_cast<std::size_t>(image.width) * image.channels;
  Buffer<std::uint8_t> rows((end - first) * (stride + 1));
  for (std::size_t y = first; y < end; ++y) {
    const std::uint8_t* row = &std::get<Image::Bytes>(image.samples)[y * stride];
    std::uint8_t* out = &rows[(y - first) * (stride + 1)];
    *out++ = kUpFilter;
    if (y == 0) std::copy_n(row, stride, out);
    if (y > 0) std::transform(row, row + stride, row - stride, out, std::minus<std::uint8_t>());
  }
  return {deflateStrip(rows, end == static_cast<std::size_t>(image.height)),
          isal_adler32(1, rows.data(), rows.size()), rows.size()};
}

/// Combines the Adler-32 checksums of the strips into the checksum of all their uncompressed bytes.
std::uint32_t combineAdler32(const std::vector<PngStrip>& strips) {
  constexpr std::uint64_t kModulus = 65521;
  std::uint64_t low = 1;
  std::uint64_t high = 0;
  for (const PngStrip& strip : strips) {
    high = (high + (strip.adler >> 16U) + strip.length * (low + kModulus - 1)) % kModulus;
    low = (low + (strip.adler & 0xFFFFU) + kModulus - 1) % kModulus;
  }
  return high << 16U | low;
}

void appendChunk(std::string& png, std::string_view type, const std::vector<std::string_view>& parts) {
  std::size_t length = 0;
  for (const std::string_view part : parts) length += part.size();
  appendPngWord(png, length);
  png.reserve(png.size() + length + 64);
  png += type;
  for (const std::string_view part : parts) png += part;
  appendPngWord(png, checksum(std::string_view(png).substr(png.size() - length - kWordSize)));
}

/// Encodes a PNG file. `layout` is two bytes of the header: the bit depth and the colour type.
/// `image.channels` is taken as the number of bytes per pixel, so it is 2 for 16-bit grey.
std::string encodePngRows(const Image& image, std::string_view layout) {
  constexpr std::size_t kStripBytes = std::size_t{1} << 18U;
  const std::size_t rows = kStripBytes / image.width / image.channels + 1;
  std::vector<PngStrip> strips((image.height + rows - 1) / rows);
  parallelRanges(image.height, rows, [&](std::size_t first, std::size_t end) {
    strips[first / rows] = compressPngStrip(image, first, end);
  });

  std::string png(kSignature);
  std::string header;
  appendPngWord(header, image.width);
  appendPngWord(header, image.height);
  appendChunk(png, "IHDR", {header, layout, "\0\0\0"sv});
  if (!image.recipe.empty()) appendChunk(png, "tEXt", {kRecipeKeyword, image.recipe});
  std::vector<std::string_view> stream = {"\x78\x01"};  // The zlib header.
  for (const PngStrip& strip : strips) stream.emplace_back(strip.compressed);
  std::string adler;
  appendPngWord(adler, combineAdler32(strips));
  stream.emplace_back(adler);
  appendChunk(png, "IDAT", stream);
  appendChunk(png, "IEND", {});
  return png;
}

}  // namespace

std::string encodePng(const Image& image) {
  constexpr std::string_view kColourTypes = "\0\4\2\6"sv;  // PNG's colour types for 1 to 4 channels.
  return encodePngRows(image, std::string{8, kColourTypes[image.channels - 1]});
}

std::string encodeGrey16Png(int width, int height, const std::vector<std::uint16_t>& values) {
  Image::Bytes bigEndian;
  bigEndian.reserve(2 * values.size());
  for (const unsigned value : values)
    bigEndian.insert(bigEndian.end(),
                     {static_cast<std::uint8_t>(value >> 8U), static_cast<std::uint8_t>(value)});
  return encodePngRows(
      {.width = width, .height = height, .channels = 2, .samples = std::move(bigEndian), .recipe = {}},
      "\x10\0"sv);
}

bool isPng(std::string_view bytes) {
  return bytes.starts_with(kSignature);
}

std::optional<PngChunks> readPngChunks(std::string_view bytes) {
  if (!isPng(bytes)) return std::nullopt;
  bytes.remove_prefix(kSignature.size());
  PngChunks found;
  while (bytes.size() >= 3 * kWordSize + readPngWord(bytes, 0)) {
    const std::string_view chunk = bytes.substr(kWordSize, kWordSize + readPngWord(bytes, 0));
    if (checksum(chunk) != readPngWord(bytes, kWordSize + chunk.size())) return std::nullopt;
    if (chunk == "IEND") return found;
    const std::string_view type = chunk.substr(0, kWordSize);
    if (type == "IHDR") found.header = chunk.substr(kWordSize);
    if (type == "IDAT") found.data.push_back(chunk.substr(kWordSize));
    found.hasColourKey = found.hasColourKey || type == "tRNS";
    if (chunk.substr(kWordSize).starts_with(kRecipeKeyword))
      found.recipe =
          readPngText(type, chunk.substr(kWordSize + kRecipeKeyword.size())).value_or(found.recipe);
    bytes.remove_prefix(chunk.size() + 2 * kWordSize);
  }
  return std::nullopt;
}

}  // namespace ssao
