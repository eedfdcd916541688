#pragma once

#include "image/pixels.h"

namespace ssao {

/// The values that stand for black and for white: 0 and 1, but the span of the values for depths and
/// positions in scene units, which could be millimetres or kilometres.
struct ValueRange {
  Rgba low{};
  float span = 1;
};

ValueRange valueRange(const Image& image);

/// Two images of one size, read in levels.
class ImagePair {
 public:
  ImagePair(const Image& expected, const Image& actual)
      : expected_(expected), actual_(actual), range_(valueRange(expected)) {}

  struct Pixel {
    std::array<double, 4> expected;
    std::array<double, 4> actual;

    [[nodiscard]] double worstError() const;
  };

  /// Always finite: a NaN or an infinity equals itself, and is a full range away from all else.
  [[nodiscard]] Pixel at(std::size_t index) const;

 private:
  const Image& expected_;
  const Image& actual_;
  ValueRange range_;
};

/// Allows for the rounding in a float's steps of 1/255.
inline bool isBeyond(double error, double levels) {
  return error > levels * 1.0001;
}

}  // namespace ssao
