// Reads the pixels of two images on a common scale, whatever their channels and sample types. The unit is the
// level: 255 levels make the full range.

#pragma once

#include <cmath>
#include <span>
#include <string_view>

#include "core/image/pixels.h"

namespace ssao {

/// The sample values that map to 0 and to 255 levels: `low` and `low + span`. They are normally 0 and 1.
/// Depths and positions could be in millimetres or kilometres, so they use the range of the image's values.
struct ValueRange {
  Rgba low{};
  float span = 1;
};

/// Returns the range of the image's values, without the background, if it is a float image whose recipe names
/// a depth, position or id pass. For any other image, returns 0 to 1.
ValueRange findValueRange(const Image& image);

/// One channel of one pixel in both images, in levels. Both values are always finite. A NaN or an infinity is
/// stored as no error if the other image has the same value, and otherwise as an error of 255.
struct SamplePair {
  double expected = 0;
  double actual = 0;
  bool changedFiniteness = false;  ///< A NaN or an infinity is in only one of the images.

  [[nodiscard]] double error() const { return std::abs(expected - actual); }
};

/// Gives access to two images of the same size, in levels. The images must outlive the pair.
class ImagePair {
 public:
  /// The pixels that are flagged in `ignored` read as equal. It must outlive the pair.
  ImagePair(const Image& expected, const Image& actual, std::span<const std::uint8_t> ignored = {});

  /// The channels that read() fills in: red, green, blue and alpha, and then the named channels that both
  /// images have.
  [[nodiscard]] const std::vector<std::string>& channelNames() const { return names_; }

  /// Whether either image is an id pass. If so, any difference in a pixel counts as the full range.
  [[nodiscard]] bool holdsIds() const { return holdsIds_; }

  /// Reads one pixel of both images into `samples`, which has an element for each of channelNames().
  void read(std::size_t pixel, std::span<SamplePair> samples) const {
    if (areOpaqueBytes_) {
      readOpaqueBytes(pixel, samples);
    } else {
      readGeneric(pixel, samples);
    }
    if (!isIgnored(pixel)) return;
    for (SamplePair& sample : samples) sample = {.expected = sample.expected, .actual = sample.expected};
  }

  [[nodiscard]] bool isIgnored(std::size_t pixel) const { return !ignored_.empty() && ignored_[pixel] != 0; }

  /// Returns true if `count` pixels from index `first` have the same bytes in both images. This is a fast
  /// test: pixels for which it returns false may still be equal.
  [[nodiscard]] bool areIdentical(std::size_t first, std::size_t count) const;

  /// Whether any pixel of either image is less than fully opaque.
  [[nodiscard]] bool isTranslucent() const { return isTranslucent_; }

 private:
  struct OtherChannel {
    const NamedChannel* expected;
    const NamedChannel* actual;
    double span;
  };

  void readOpaqueBytes(std::size_t pixel, std::span<SamplePair> samples) const {
    const auto sampleOf = [&](const Image& image, int c) {
      const Image::Bytes& bytes = *std::get_if<Image::Bytes>(&image.samples);
      return bytes[pixel * image.channels + (image.channels < 3 ? 0 : c)];
    };
    for (int c = 0; c < 3; ++c)
      samples[c] = {static_cast<double>(sampleOf(expected_, c)), static_cast<double>(sampleOf(actual_, c))};
    samples[3] = {255, 255};
  }

  void readGeneric(std::size_t pixel, std::span<SamplePair> samples) const;

  const Image& expected_;
  const Image& actual_;
  std::span<const std::uint8_t> ignored_;
  ValueRange range_;
  bool holdsIds_;
  std::vector<std::string> names_;
  std::vector<OtherChannel> otherChannels_;
  bool isTranslucent_;
  bool areOpaqueBytes_;  ///< Whether read() can take its fast path.
};

/// Returns the entry of Image::otherChannels that has this name, or null.
const NamedChannel* findNamedChannel(const Image& image, std::string_view name);

/// Returns whether an error is greater than `levels`. The margin of 0.01% absorbs the rounding error of
/// multiples of 1/255 in a float.
inline bool exceedsTolerance(double error, double levels) {
  return error > levels * 1.0001;
}

}  // namespace ssao
