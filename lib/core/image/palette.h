#pragma once

#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// One set of colours for all frames of an animation, so that none changes from frame to frame.
class Palette {
 public:
  static constexpr std::uint8_t kTransparent = 255;

  /// The frames hold four bytes a pixel. The commonest colour, which is the background, is kept exactly.
  explicit Palette(std::span<const Image> frames);

  /// At most 255, from 0 to 255.
  [[nodiscard]] const std::vector<glm::ivec3>& colours() const { return colours_; }

  /// An index for each pixel. The dither is ordered: a diffused error would crawl all over the picture.
  [[nodiscard]] Image::Bytes quantise(const Image& frame) const;

 private:
  /// Two entries, and in how many of 64 pixels the second is to be taken.
  struct DitherPair {
    std::uint8_t first = 0;
    std::uint8_t second = 0;
    int secondCount = 0;
  };

  [[nodiscard]] std::uint8_t findNearest(const glm::ivec3& colour) const;
  [[nodiscard]] DitherPair findDitherPair(const glm::ivec3& colour) const;

  std::vector<glm::ivec3> colours_;
};

}  // namespace ssao
