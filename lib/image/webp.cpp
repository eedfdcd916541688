#include "image/webp.h"

#include <webp/decode.h>

#include "image/decode.h"
#include "image/pixels.h"
#include "ssao/error.h"

namespace ssao {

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

}  // namespace ssao
