#include "workflows/compare/ignored_pixels.h"

#include <fmt/format.h>

#include "core/image/pixels.h"
#include "core/settings/syntax.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Flags the pixels of a mask that are darker than mid-grey in every channel. A mask may also be painted on a
/// transparent canvas, which then stands for the colour that the paint does not have.
PixelFlags findBlackPixels(const Image& mask) {
  PixelFlags black(pixelCount(mask));
  PixelFlags clear(black.size());
  for (std::size_t i = 0; i < black.size(); ++i) {
    const Rgba pixel = pixelAt(mask, i);
    clear[i] = pixel[3] < 0.5F ? 1 : 0;
    black[i] = clear[i] == 0 && std::max({pixel[0], pixel[1], pixel[2]}) < pixel[3] / 2 ? 1 : 0;
  }
  return std::ranges::count(black, 1) > 0 ? black : clear;
}

}  // namespace

PixelRect parsePixelRect(std::string_view text) {
  constexpr int kMaxCoordinate = 1'000'000;
  const std::vector<std::string_view> pieces = split(text, ',');
  std::vector<int> numbers;
  for (const std::string_view piece : pieces) {
    const int min = numbers.size() < 2 ? 0 : 1;
    if (const auto number = syntax::integer(min, kMaxCoordinate).parse(piece)) numbers.push_back(*number);
  }
  if (pieces.size() != 4 || numbers.size() != 4) {
    throw UsageError(fmt::format(
        "--ignore must be X,Y,W,H in whole pixels, with a width and a height of at least 1, not '{}'", text));
  }
  return {.x = numbers[0], .y = numbers[1], .width = numbers[2], .height = numbers[3]};
}

PixelFlags findIgnoredPixels(const Image& image, const std::vector<PixelRect>& rects,
                             const std::optional<Image>& mask, std::vector<std::string>& notes) {
  if (rects.empty() && !mask) return {};
  if (mask && (mask->width != image.width || mask->height != image.height)) {
    throw UsageError(fmt::format("the mask is {}x{}, but the images are {}x{}", mask->width, mask->height,
                                 image.width, image.height));
  }
  PixelFlags ignored = mask ? findBlackPixels(*mask) : PixelFlags(pixelCount(image));
  for (const auto& [x, y, width, height] : rects) {
    if (x >= image.width || y >= image.height) {
      notes.push_back(fmt::format("the ignored rectangle {},{},{},{} lies outside the {}x{} image", x, y,
                                  width, height, image.width, image.height));
      continue;
    }
    for (int row = y; row < std::min(y + height, image.height); ++row)
      std::fill_n(&ignored[static_cast<std::size_t>(row) * image.width + x], std::min(width, image.width - x),
                  1);
  }
  if (std::ranges::count(ignored, 0) == 0)
    throw UsageError(
        "--ignore and --mask leave no pixel to compare; in a mask, the black pixels are ignored");
  return ignored;
}

}  // namespace ssao
