#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ssao/image.h"

namespace ssao {

/// `image` must hold bytes. Its recipe goes into a text chunk.
std::string encodePng(const Image& image);

bool isPng(std::string_view bytes);

struct PngChunks {
  std::string recipe;  ///< Empty if there is none.
  bool hasColourKey = false;
};

/// Nothing if the file is cut short or a checksum is wrong.
std::optional<PngChunks> readPngChunks(std::string_view bytes);

}  // namespace ssao
