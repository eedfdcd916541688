#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "ssao/image.h"

namespace ssao {

bool isWebp(std::string_view bytes);

/// The width and height that the header states, or zeros if it is damaged.
std::pair<long long, long long> readWebpSize(std::string_view bytes);

/// As four bytes a pixel. Throws FileError with the cause alone.
Image decodeWebp(std::string_view bytes);

/// `image` must hold bytes. A quality of 100 is lossless. The recipe goes into a chunk of its own.
std::string encodeWebp(const Image& image, int quality);

/// A loop of what encodeWebp() gave for images of one size.
std::string joinWebpFrames(std::span<const std::string> frames, double framesPerSecond,
                           std::string_view recipe);

/// Empty if it has none.
std::string readWebpRecipe(std::string_view bytes);

}  // namespace ssao
