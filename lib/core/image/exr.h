#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "ssao/image.h"

namespace ssao {

/// `image` must hold floats, which are stored at 32 bits. Its recipe goes into a string attribute.
std::string encodeExr(const Image& image);

bool isExr(std::string_view bytes);

/// The width and height that the header states, or zeros if it is damaged.
std::pair<long long, long long> readExrSize(std::string_view bytes);

/// Throws FileError with the cause alone.
Image decodeExr(std::string_view bytes);

}  // namespace ssao
