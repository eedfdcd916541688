// Makes the images that show a comparison to people: a heat map, a signed map and 8-bit previews.

#pragma once

#include <optional>

#include "ssao/image.h"
#include "workflows/compare/ignored_pixels.h"

namespace ssao {

/// Draws the differences between two images of the same size over a dimmed copy of the expected one. Errors
/// of up to `levels` are blue. Larger ones run from red through yellow to white, on a logarithmic scale.
/// Ignored pixels are hatched.
Image makeHeatMap(const Image& expected, const Image& actual, double levels, const PixelFlags& ignored = {});

/// Draws where the actual image is lighter in orange, and where it is darker in blue, with a legend below.
/// The colours are at their strongest at `fullLevels`, which by default suits the typical error.
Image makeSignedMap(const Image& expected, const Image& actual, std::optional<double> fullLevels,
                    const PixelFlags& ignored = {});

/// Converts any image to 8 bits for display. Depths and positions are scaled to their range of values first.
Image makePreview(const Image& image);

}  // namespace ssao
