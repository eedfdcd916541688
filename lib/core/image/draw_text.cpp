#include "core/image/draw_text.h"

#include <stb_easy_font.h>

#include <algorithm>
#include <array>

#include "core/image/pixels.h"

namespace ssao {
namespace {

constexpr int kFontScale = 2;

/// Replaces each character that is not printable ASCII with one '?', skipping UTF-8 continuation bytes.
std::string asciiOnly(std::string_view text) {
  constexpr std::size_t kMaxTextBytes = 200;
  std::string ascii;
  for (const unsigned char byte : text.substr(0, kMaxTextBytes)) {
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
  return kFontScale * stb_easy_font_width(asciiOnly(text).data());
}

void drawText(Image& image, std::string_view text, int left, int top, int width, std::uint8_t grey) {
  constexpr std::size_t kMaxQuadsPerGlyph = 16;
  std::string ascii = asciiOnly(text);
  std::vector<std::array<FontVertex, 4>> quads(kMaxQuadsPerGlyph * ascii.size());
  quads.resize(stb_easy_font_print(0, 0, ascii.data(), nullptr, quads.data(),
                                   static_cast<int>(quads.size() * sizeof quads[0])));
  const int scale = textWidth(text) <= width ? kFontScale : 1;
  const int right = std::min(left + width, image.width);
  const auto toPixel = [&](int origin, float offset) { return origin + scale * static_cast<int>(offset); };
  for (const auto& quad : quads) {
    for (int y = toPixel(top, quad[0].y); y < std::min(toPixel(top, quad[2].y), image.height); ++y) {
      for (int x = toPixel(left, quad[0].x); x < std::min(toPixel(left, quad[2].x), right); ++x) {
        std::fill_n(bytesAt(image, x, y), image.channels, grey);
      }
    }
  }
}

}  // namespace ssao
