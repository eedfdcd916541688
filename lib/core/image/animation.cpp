#include "core/image/animation.h"

#include "core/image/gif.h"
#include "core/image/pixels.h"
#include "core/image/webp.h"
#include "core/platform/read_file.h"

namespace ssao {

bool isAnimationName(const std::filesystem::path& file) {
  return extensionOf(file) == ".webp" || extensionOf(file) == ".gif";
}

AnimationEncoder::AnimationEncoder(const std::filesystem::path& file, std::size_t frameCount, int quality)
    : quality_(quality) {
  if (extensionOf(file) == ".gif") {
    gifFrames_.resize(frameCount);
  } else {
    webpFrames_.resize(frameCount);
  }
}

void AnimationEncoder::setFrame(std::size_t index, const Image& frame) {
  if (gifFrames_.empty()) {
    webpFrames_[index] = encodeWebp(frame, quality_);
  } else {
    gifFrames_[index] = {.width = frame.width,
                         .height = frame.height,
                         .channels = 4,
                         .samples = expandToRgba(frame),
                         .recipe = {}};
  }
}

std::string AnimationEncoder::encode(double framesPerSecond, std::string_view recipe) const {
  return gifFrames_.empty() ? joinWebpFrames(webpFrames_, framesPerSecond, recipe)
                            : encodeGif(gifFrames_, framesPerSecond, recipe);
}

}  // namespace ssao
