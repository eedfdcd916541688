// The pixels that a comparison leaves out, from --ignore and --mask.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// A 0 or a 1 for each pixel of an image, top row first. An empty list stands for all 0.
using PixelFlags = std::vector<std::uint8_t>;

/// A rectangle of pixels, whose position counts from the image's top left corner.
struct PixelRect {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

/// Parses "X,Y,W,H". Throws UsageError.
PixelRect parsePixelRect(std::string_view text);

/// Flags the pixels of `image` that lie in a rectangle, or are black in `mask`. Adds a note for a
/// rectangle that misses the image. Throws UsageError if the mask has another size, or if no pixel is left.
PixelFlags findIgnoredPixels(const Image& image, const std::vector<PixelRect>& rects,
                             const std::optional<Image>& mask, std::vector<std::string>& notes);

}  // namespace ssao
