// Makes the images that show a comparison to people: a heat map of the differences, and 8-bit previews.

#pragma once

#include "ssao/image.h"

namespace ssao {

/// Draws the differences between two images of the same size over a dimmed copy of the expected one. Errors
/// of up to `levels` are blue. Larger ones run from red through yellow to white, on a logarithmic scale.
Image makeHeatMap(const Image& expected, const Image& actual, double levels);

/// Converts any image to 8 bits for display. Depths and positions are scaled to their range of values first.
Image makePreview(const Image& image);

}  // namespace ssao
