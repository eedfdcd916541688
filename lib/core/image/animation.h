#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "ssao/image.h"

namespace ssao {

/// Whether it ends in ".webp" or ".gif".
bool isAnimationName(const std::filesystem::path& file);

/// Gathers the frames of a looping WebP or GIF file.
class AnimationEncoder {
 public:
  /// The name picks the format. The quality is that of a WebP.
  AnimationEncoder(const std::filesystem::path& file, std::size_t frameCount, int quality);

  /// The image holds bytes. Threads may set different frames at once.
  void setFrame(std::size_t index, const Image& frame);

  [[nodiscard]] std::string encode(double framesPerSecond, std::string_view recipe) const;

 private:
  int quality_;
  std::vector<std::string> webpFrames_;
  std::vector<Image> gifFrames_;  ///< Their palette is known only when all are there.
};

}  // namespace ssao
