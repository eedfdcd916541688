#include "workflows/sweep/thumbnails.h"

#include <algorithm>

#include "core/image/pixels.h"
#include "ssao/error.h"
#include "workflows/compare/pictures.h"

namespace ssao {
namespace {

constexpr std::size_t kMostKept = 64;

/// Averages up to 4x4 pixels of each box, over a chequerboard where the image is transparent.
Image shrink(const Image& image) {
  if (!std::holds_alternative<Image::Bytes>(image.samples)) return shrink(preview(image));
  const int longest = std::max(image.width, image.height);
  const int taps = std::clamp((longest + kThumbnailSide - 1) / kThumbnailSide, 1, 4);
  Image small = blankImage(std::max(1, image.width * kThumbnailSide / longest),
                           std::max(1, image.height * kThumbnailSide / longest), 3);
  const auto source = [&](int place, int tap, int from, int to) {
    return static_cast<std::size_t>((2 * (place * taps + tap) + 1) * from / (2 * to * taps));
  };
  std::vector<std::size_t> columns(small.width * taps);
  for (int x = 0; x < small.width * taps; ++x) columns[x] = source(0, x, image.width, small.width);
  for (int y = 0; y < small.height; ++y) {
    for (int x = 0; x < small.width; ++x) {
      Rgba sum{};
      for (int down = 0; down < taps; ++down) {
        const std::size_t row = source(y, down, image.height, small.height) * image.width;
        for (int across = 0; across < taps; ++across) {
          const Rgba pixel = pixelAt(image, row + columns[x * taps + across]);
          for (std::size_t c = 0; c < 4; ++c) sum[c] += pixel[c];
        }
      }
      const auto count = static_cast<float>(taps * taps);
      const float behind = ((x / 8 + y / 8) % 2 == 0 ? 0.8F : 0.65F) * (1 - sum[3] / count);
      for (int c = 0; c < 3; ++c) bytesAt(small, x, y)[c] = toByte(sum[c] / count + behind);
    }
  }
  return small;
}

}  // namespace

void Thumbnails::offer(const std::filesystem::path& file, const Image& image) {
  if (const std::scoped_lock lock(mutex_); kept_.size() >= kMostKept) return;
  Image small = shrink(image);
  const std::scoped_lock lock(mutex_);
  kept_[file] = std::move(small);
}

std::optional<Image> Thumbnails::get(const std::filesystem::path& file) const {
  if (const std::scoped_lock lock(mutex_); kept_.contains(file)) return kept_.at(file);
  try {
    return shrink(loadImage(file));
  } catch (const FileError&) {
    return std::nullopt;
  }
}

}  // namespace ssao
