#pragma once

#include <string_view>
#include <utility>

#include "ssao/image.h"

namespace ssao {

bool isTiff(std::string_view bytes);

/// The width and height that the header states, or zeros if it is damaged.
std::pair<long long, long long> readTiffSize(std::string_view bytes);

/// As four bytes a pixel. Throws FileError with the cause alone.
Image decodeTiff(std::string_view bytes);

/// Whether its pixels have a further sample, which it does not call alpha. decodeTiff() gives that as alpha.
bool hasUnspecifiedSample(std::string_view bytes);

}  // namespace ssao
