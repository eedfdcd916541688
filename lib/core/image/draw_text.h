#pragma once

#include <string_view>

#include "ssao/image.h"

// Labels in a built-in ASCII font. Other letters are drawn as '?'.

namespace ssao {

inline constexpr int kLineHeight = 24;

int textWidth(std::string_view text);

/// Draws one grey line on an image of bytes: at half size if wider than `width`, and cut off there.
void drawText(Image& image, std::string_view text, int left, int top, int width, std::uint8_t grey);

}  // namespace ssao
