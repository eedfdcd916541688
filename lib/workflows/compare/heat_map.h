#pragma once

#include "ssao/image.h"

namespace ssao {

/// The expected image, dimmed; differences within `levels` in blue, and the others from red through yellow to
/// white on a logarithmic scale. The images must be of one size.
Image makeHeatMap(const Image& expected, const Image& actual, double levels);

/// Bytes that show any image, one in scene units too.
Image makePreview(const Image& image);

}  // namespace ssao
