#pragma once

#include <cmath>
#include <span>
#include <string_view>

#include "core/image/pixels.h"

namespace ssao {

/// The values that stand for black and for white: 0 and 1, but the span of the values for depths and
/// positions in scene units, which could be millimetres or kilometres.
struct ValueRange {
  Rgba low{};
  float span = 1;
};

ValueRange findValueRange(const Image& image);

/// One channel of one pixel, in levels. Both are finite: a NaN or an infinity equals itself, and is a full
/// range away from all else.
struct SamplePair {
  double expected = 0;
  double actual = 0;
  bool changedFiniteness = false;

  [[nodiscard]] double error() const { return std::abs(expected - actual); }
};

/// Two images of one size, read in levels.
class ImagePair {
 public:
  ImagePair(const Image& expected, const Image& actual);

  /// The picture's red, green, blue and alpha come first, and then the other channels that both have.
  [[nodiscard]] const std::vector<std::string>& channelNames() const { return names_; }

  /// If so, pixels that differ at all are the full range apart.
  [[nodiscard]] bool holdsIds() const { return holdsIds_; }

  /// Fills in one sample for each channel.
  void read(std::size_t pixel, std::span<SamplePair> samples) const {
    if (!areOpaqueBytes_) return readGeneric(pixel, samples);
    const auto sampleOf = [&](const Image& image, int c) {
      return (
          *std::get_if<Image::Bytes>(&image.samples))[pixel * image.channels + (image.channels < 3 ? 0 : c)];
    };
    for (int c = 0; c < 3; ++c)
      samples[c] = {static_cast<double>(sampleOf(expected_, c)), static_cast<double>(sampleOf(actual_, c))};
    samples[3] = {255, 255};
  }

  /// Whether a run of pixels is stored alike in both. If not, they may still show the same.
  [[nodiscard]] bool areIdentical(std::size_t first, std::size_t count) const;

  /// Whether any pixel of either is.
  [[nodiscard]] bool isTranslucent() const { return isTranslucent_; }

 private:
  struct OtherChannel {
    const NamedChannel* expected;
    const NamedChannel* actual;
    double span;
  };

  void readGeneric(std::size_t pixel, std::span<SamplePair> samples) const;

  const Image& expected_;
  const Image& actual_;
  ValueRange range_;
  bool holdsIds_;
  std::vector<std::string> names_;
  std::vector<OtherChannel> otherChannels_;
  bool isTranslucent_;
  bool areOpaqueBytes_;
};

/// Null if the image has no other channel of that name.
const NamedChannel* findNamedChannel(const Image& image, std::string_view name);

/// Allows for the rounding in a float's steps of 1/255.
inline bool exceedsTolerance(double error, double levels) {
  return error > levels * 1.0001;
}

}  // namespace ssao
