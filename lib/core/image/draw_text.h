// Draws labels into images with a built-in ASCII font. Any other character is drawn as '?'.

#pragma once

#include <string_view>

#include "ssao/image.h"

namespace ssao {

/// The height of a line of text, in pixels.
inline constexpr int kLineHeight = 24;

/// Returns the width of the text at full size, in pixels.
int textWidth(std::string_view text);

/// Draws one line of grey text into an 8-bit image. Text that is wider than `width` pixels is drawn at half
/// size, and is clipped if it still does not fit.
void drawText(Image& image, std::string_view text, int left, int top, int width, std::uint8_t grey);

}  // namespace ssao
