// An image behind the model, for `--background FILE`. The picture is rendered with alpha, and then composited
// over it.
#pragma once

#include <string>

#include "core/settings/values.h"
#include "ssao/image.h"

namespace ssao {

/// An image that has been scaled to cover a frame, and cropped evenly on the two sides that overhang.
class BackgroundImage {
 public:
  /// Loads an image file or a held image. Throws FileError.
  BackgroundImage(const std::string& name, Size size);

  /// Returns a hash of the pixels, as hexadecimal text.
  [[nodiscard]] const std::string& hash() const { return hash_; }

  /// Returns the RGB image of an RGBA `picture` over this one. `isSrgb` says that an 8-bit picture is encoded
  /// in sRGB, and that this image is too.
  [[nodiscard]] Image behind(const Image& picture, bool isSrgb) const;

 private:
  Image pixels_;  ///< RGBA bytes, whose alpha is ignored.
  std::string hash_;
};

}  // namespace ssao
