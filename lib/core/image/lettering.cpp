#include "core/image/lettering.h"

#include <stb_easy_font.h>

#include <algorithm>
#include <array>

#include "core/image/pixels.h"

namespace ssao {
namespace {

constexpr int kScale = 2;

std::string asciiOnly(std::string_view text) {
  constexpr std::size_t kLongest = 200;
  std::string ascii;
  for (const unsigned char byte : text.substr(0, kLongest)) {
    if ((byte & 0xC0U) != 0x80) ascii += byte >= ' ' && byte <= '~' ? static_cast<char>(byte) : '?';
  }
  return ascii;
}

struct FontVertex {
  float x, y, z;
  std::uint32_t colour;
};

}  // namespace

int textWidth(std::string_view text) {
  return kScale * stb_easy_font_width(asciiOnly(text).data());
}

void drawText(Image& image, std::string_view text, int left, int top, int width, std::uint8_t grey) {
  constexpr std::size_t kMostQuadsInLetter = 16;
  std::string ascii = asciiOnly(text);
  std::vector<std::array<FontVertex, 4>> quads(kMostQuadsInLetter * ascii.size());
  quads.resize(stb_easy_font_print(0, 0, ascii.data(), nullptr, quads.data(),
                                   static_cast<int>(quads.size() * sizeof quads[0])));
  const int scale = textWidth(text) <= width ? kScale : 1;
  const int right = std::min(left + width, image.width);
  const auto place = [&](int origin, float offset) { return origin + scale * static_cast<int>(offset); };
  for (const auto& quad : quads) {
    for (int y = place(top, quad[0].y); y < std::min(place(top, quad[2].y), image.height); ++y) {
      for (int x = place(left, quad[0].x); x < std::min(place(left, quad[2].x), right); ++x) {
        std::fill_n(bytesAt(image, x, y), image.channels, grey);
      }
    }
  }
}

}  // namespace ssao
