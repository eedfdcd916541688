// Writes looping animations as WebP or GIF files.

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// Returns whether the file name ends in ".webp" or ".gif".
bool isAnimationName(const std::filesystem::path& file);

/// Collects the frames of an animation, and encodes them as a looping WebP or GIF file.
class AnimationEncoder {
 public:
  /// The extension of `file` picks the format. `quality` applies only to WebP.
  AnimationEncoder(const std::filesystem::path& file, std::size_t frameCount, int quality);

  /// Sets one frame from an 8-bit image. Several threads may set different frames at the same time.
  void setFrame(std::size_t index, const Image& frame);

  /// Returns the contents of the file. Every frame must have been set.
  [[nodiscard]] std::string encode(double framesPerSecond, std::string_view recipe) const;

 private:
  int quality_;
  std::vector<std::string> webpFrames_;
  std::vector<Image> gifFrames_;  ///< Kept as RGBA, because the palette depends on all the frames.
};

}  // namespace ssao
