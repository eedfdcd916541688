// Images in memory that a setting can name in place of a file, so that a caller of the library can give an
// array as a background or an environment map.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

/// An image with the name that settings know it by. The name is derived from the pixels.
struct HeldImage {
  Image image;
  std::string name;
};

/// Makes an image available under its name for as long as the result is alive. It is thread-safe.
std::shared_ptr<const HeldImage> holdImage(Image image);

/// Returns whether a setting's value has the form of a held image's name.
bool isHeldImageName(std::string_view name);

/// Returns the image that is held under a name. Throws FileError if there is none.
std::shared_ptr<const HeldImage> findHeldImage(const std::string& name);

}  // namespace ssao
