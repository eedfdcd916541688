// Splits a large picture on the cpu device into strips of rows, so that no stage has to hold all of its
// samples at once. The pixels are the same as without strips.
#pragma once

#include <vector>

#include "render/frame/tiles.h"
#include "ssao/image.h"

namespace ssao {

struct Strip {
  RowRange pixels;   ///< The rows of pixels that the strip produces.
  RowRange samples;  ///< The rows of samples that it needs, including a margin for the filters.
  bool operator==(const Strip&) const = default;
};

struct StripLayout {
  glm::ivec2 size;  ///< The size of the frame, in samples.
  int supersample;
  std::int64_t samplesPerStrip;  ///< The size to aim for.
  int margin;                    ///< How many rows of pixels the filters read above and below a pixel.
  int alignment;  ///< A strip's samples begin and end at multiples of this row, which is a multiple of
                  ///< `supersample`.
};

/// Returns the strips of a frame, from the top down.
std::vector<Strip> splitIntoStrips(const StripLayout& layout);

/// Appends the rows of a strip to `picture`, which must be empty before the first strip. `height` is the
/// height of the finished picture.
void appendStrip(Image strip, int height, Image& picture);

}  // namespace ssao
