#include "core/image/jpeg.h"

#include <cstdint>

#include "ssao/error.h"

#define STBI_WRITE_NO_STDIO
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image_write.h>

namespace ssao {
namespace {

constexpr std::string_view kJpegCommentMarker = "\xFF\xFE";
constexpr std::string_view kStartOfScan = "\xFF\xDA";
constexpr std::string_view kJpegRecipePrefix = "ssao-render ";
constexpr std::size_t kFirstSegment = 2;  ///< The offset just after the start-of-image marker.

/// Returns the size in bytes of the segment that the text starts with, including its 2-byte marker.
std::size_t segmentSize(std::string_view segment) {
  return 2 + std::size_t{256} * static_cast<std::uint8_t>(segment[2]) + static_cast<std::uint8_t>(segment[3]);
}

}  // namespace

bool isJpeg(std::string_view bytes) {
  return bytes.starts_with("\xFF\xD8\xFF");
}

std::string encodeJpeg(const Image& image, int quality) {
  std::string file;
  const auto collect = [](void* target, void* bytes, int count) {
    static_cast<std::string*>(target)->append(static_cast<const char*>(bytes), count);
  };
  if (stbi_write_jpg_to_func(collect, &file, image.width, image.height, image.channels,
                             std::get<Image::Bytes>(image.samples).data(), quality) == 0)
    throw FileError("the image cannot be encoded as JPEG");
  const std::size_t length = 2 + kJpegRecipePrefix.size() + image.recipe.size();
  if (image.recipe.empty() || length > UINT16_MAX) return file;
  std::string comment(kJpegCommentMarker);
  comment += {static_cast<char>(length >> 8U), static_cast<char>(length & 0xFFU)};
  // The JFIF segment has to stay first.
  return file.insert(kFirstSegment + segmentSize(std::string_view(file).substr(kFirstSegment)),
                     comment.append(kJpegRecipePrefix).append(image.recipe));
}

std::string readJpegRecipe(std::string_view bytes) {
  bytes.remove_prefix(kFirstSegment);
  while (bytes.size() >= 4 && !bytes.starts_with(kStartOfScan) && segmentSize(bytes) >= 4 &&
         segmentSize(bytes) <= bytes.size()) {
    const std::string_view text = bytes.substr(4, segmentSize(bytes) - 4);
    if (bytes.starts_with(kJpegCommentMarker) && text.starts_with(kJpegRecipePrefix))
      return std::string(text.substr(kJpegRecipePrefix.size()));
    bytes.remove_prefix(segmentSize(bytes));
  }
  return {};
}

}  // namespace ssao
