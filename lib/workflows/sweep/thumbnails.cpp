#include "workflows/sweep/thumbnails.h"

#include <algorithm>

#include "core/image/pixels.h"
#include "ssao/error.h"
#include "workflows/compare/heat_map.h"

namespace ssao {
namespace {

constexpr std::size_t kMaxCachedThumbnails = 64;

/// Resizes an image with a box filter of up to 4x4 taps. Transparent parts are composited over a
/// chequerboard.
Image makeThumbnail(const Image& image) {
  if (!std::holds_alternative<Image::Bytes>(image.samples)) return makeThumbnail(makePreview(image));
  const int longest = std::max(image.width, image.height);
  const int taps = std::clamp((longest + kThumbnailSide - 1) / kThumbnailSide, 1, 4);
  Image thumbnail = blankImage(std::max(1, image.width * kThumbnailSide / longest),
                               std::max(1, image.height * kThumbnailSide / longest), 3);
  // Maps a tap of a thumbnail pixel to the source pixel under its centre. `from` and `to` are the two sizes.
  const auto source = [&](int pixel, int tap, int from, int to) {
    return static_cast<std::size_t>((2 * (pixel * taps + tap) + 1) * from / (2 * to * taps));
  };
  std::vector<std::size_t> columns(thumbnail.width * taps);
  for (int x = 0; x < thumbnail.width * taps; ++x) columns[x] = source(0, x, image.width, thumbnail.width);
  for (int y = 0; y < thumbnail.height; ++y) {
    for (int x = 0; x < thumbnail.width; ++x) {
      Rgba sum{};
      for (int tapY = 0; tapY < taps; ++tapY) {
        const std::size_t row = source(y, tapY, image.height, thumbnail.height) * image.width;
        for (int tapX = 0; tapX < taps; ++tapX) {
          const Rgba pixel = pixelAt(image, row + columns[x * taps + tapX]);
          for (std::size_t c = 0; c < 4; ++c) sum[c] += pixel[c];
        }
      }
      const auto count = static_cast<float>(taps * taps);
      const float chequer = ((x / 8 + y / 8) % 2 == 0 ? 0.8F : 0.65F) * (1 - sum[3] / count);
      for (int c = 0; c < 3; ++c) bytesAt(thumbnail, x, y)[c] = toByte(sum[c] / count + chequer);
    }
  }
  return thumbnail;
}

}  // namespace

void Thumbnails::cacheIfRoom(const std::filesystem::path& file, const Image& image) {
  if (const std::scoped_lock lock(mutex_); cache_.size() >= kMaxCachedThumbnails) return;
  Image thumbnail = makeThumbnail(image);
  const std::scoped_lock lock(mutex_);
  cache_[file] = std::move(thumbnail);
}

std::optional<Image> Thumbnails::get(const std::filesystem::path& file) const {
  if (const std::scoped_lock lock(mutex_); cache_.contains(file)) return cache_.at(file);
  try {
    return makeThumbnail(loadImage(file));
  } catch (const FileError&) {
    return std::nullopt;
  }
}

}  // namespace ssao
