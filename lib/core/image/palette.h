// Colour quantisation for GIF files: picks a palette of 255 colours, and dithers images to it.

#pragma once

#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// One palette for all the frames of an animation, so that colours do not flicker from frame to frame.
class Palette {
 public:
  /// The palette index of transparent pixels.
  static constexpr std::uint8_t kTransparent = 255;

  /// Builds the palette from 8-bit RGBA frames. The most common colour, normally the background, is kept
  /// exactly.
  explicit Palette(std::span<const Image> frames);

  /// The colours of the palette. There are at most 255, and each channel runs from 0 to 255.
  [[nodiscard]] const std::vector<glm::ivec3>& colours() const { return colours_; }

  /// Returns the palette index of each pixel of an RGBA frame. It uses an ordered dither, because the pattern
  /// of error diffusion would crawl over the whole picture from frame to frame.
  [[nodiscard]] Image::Bytes quantise(const Image& frame) const;

 private:
  /// Two palette indices that approximate a colour when `secondCount` of every 64 pixels use the second.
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
