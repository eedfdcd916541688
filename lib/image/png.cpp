#include "image/png.h"

#include <libdeflate.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "base/buffer.h"

namespace {

constexpr int kDeflateLevel = 1;  // Higher levels cost twice the time for a tenth of the size.
constexpr int kUpFilter = 2;      // As small as the best filter for each row, within a few percent.

void* allocateOrNull(std::size_t bytes) noexcept {
  try {
    return ssao::allocateBlock(bytes);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

unsigned char* deflateRows(const unsigned char* rows, int size, int* compressedSize, int /*quality*/) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(kDeflateLevel), libdeflate_free_compressor);
  if (!compressor) return nullptr;
  const std::size_t room = libdeflate_zlib_compress_bound(compressor.get(), size);
  auto* compressed = static_cast<unsigned char*>(allocateOrNull(room));
  if (compressed == nullptr) return nullptr;
  *compressedSize =
      static_cast<int>(libdeflate_zlib_compress(compressor.get(), rows, size, compressed, room));
  return compressed;
}

}  // namespace

#define STBIW_ZLIB_COMPRESS deflateRows
#define STBIW_CRC32(bytes, count) libdeflate_crc32(0, bytes, count)
#define STBIW_MALLOC allocateOrNull
#define STBIW_REALLOC std::realloc
#define STBIW_FREE ssao::freeBlock
#define STBI_WRITE_NO_STDIO
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image_write.h>

namespace ssao {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kSignature = "\x89PNG\r\n\x1a\n";
constexpr std::string_view kRecipeKeyword = "ssao-render\0"sv;
constexpr std::size_t kWordSize = 4;  // Of a chunk's length, type and checksum.
constexpr std::size_t kHeaderEnd = kSignature.size() + 3 * kWordSize + 13;

void appendWord(std::string& bytes, std::size_t value) {
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(value >> shift & 255U);
}

std::size_t wordAt(std::string_view bytes, std::size_t offset) {
  std::size_t value = 0;
  for (const char byte : bytes.substr(offset, kWordSize))
    value = value << 8U | static_cast<std::uint8_t>(byte);
  return value;
}

std::size_t checksum(std::string_view typeAndData) {
  return libdeflate_crc32(0, typeAndData.data(), typeAndData.size());
}

/// Empty if the data is damaged, or too long to be a recipe.
std::string inflated(std::string_view compressed) {
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> decompressor(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!decompressor) throw std::bad_alloc();
  std::string text(std::size_t{1} << 16U, '\0');
  std::size_t size = 0;
  const auto outcome = libdeflate_zlib_decompress(decompressor.get(), compressed.data(), compressed.size(),
                                                  text.data(), text.size(), &size);
  return outcome == LIBDEFLATE_SUCCESS ? text.substr(0, size) : std::string();
}

/// Optimisers and editors move text between the three kinds of chunk. `body` is what follows the keyword.
std::optional<std::string> textIn(std::string_view type, std::string_view body) {
  if (type == "tEXt") return std::string(body);
  if (body.size() < 2) return std::nullopt;
  if (type == "zTXt") return inflated(body.substr(1));
  if (type != "iTXt") return std::nullopt;
  // A flag for compression and its method, then a language and a translated keyword.
  const std::size_t languageEnd = body.find('\0', 2);
  const std::size_t keywordEnd = body.find('\0', std::min(languageEnd, body.size()) + 1);
  if (keywordEnd == std::string_view::npos) return std::nullopt;
  const std::string_view text = body.substr(keywordEnd + 1);
  return body[0] != 0 ? inflated(text) : std::string(text);
}

}  // namespace

std::string encodePng(const Image& image) {
  [[maybe_unused]] static const int kFilter = stbi_write_force_png_filter = kUpFilter;
  int size = 0;
  const std::unique_ptr<unsigned char, void (*)(void*)> encoded(
      stbi_write_png_to_mem(std::get<Image::Bytes>(image.samples).data(), 0, image.width, image.height,
                            image.channels, &size),
      freeBlock);
  if (!encoded) throw std::bad_alloc();
  const std::string_view plain(reinterpret_cast<const char*>(encoded.get()), size);

  std::string png(plain.substr(0, kHeaderEnd));
  if (!image.recipe.empty()) {
    const std::string chunk = "tEXt" + std::string(kRecipeKeyword) + image.recipe;
    appendWord(png, chunk.size() - kWordSize);
    png += chunk;
    appendWord(png, checksum(chunk));
  }
  return png.append(plain.substr(kHeaderEnd));
}

bool isPng(std::string_view bytes) {
  return bytes.starts_with(kSignature);
}

std::optional<PngChunks> readPngChunks(std::string_view bytes) {
  if (!isPng(bytes)) return std::nullopt;
  bytes.remove_prefix(kSignature.size());
  PngChunks found;
  while (bytes.size() >= 3 * kWordSize + wordAt(bytes, 0)) {
    const std::string_view chunk = bytes.substr(kWordSize, kWordSize + wordAt(bytes, 0));
    if (checksum(chunk) != wordAt(bytes, kWordSize + chunk.size())) return std::nullopt;
    if (chunk == "IEND") return found;
    const std::string_view type = chunk.substr(0, kWordSize);
    found.hasColourKey = found.hasColourKey || type == "tRNS";
    if (chunk.substr(kWordSize).starts_with(kRecipeKeyword))
      found.recipe = textIn(type, chunk.substr(kWordSize + kRecipeKeyword.size())).value_or(found.recipe);
    bytes.remove_prefix(chunk.size() + 2 * kWordSize);
  }
  return std::nullopt;
}

}  // namespace ssao
