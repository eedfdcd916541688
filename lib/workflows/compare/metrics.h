// Computes the difference metrics of two images: mean error, RMSE, PSNR, SSIM and the densest cluster.

#pragma once

#include "ssao/compare.h"
#include "workflows/compare/ignored_pixels.h"

namespace ssao {

/// Computes the metrics of two images of the same size, but does not decide whether they match. A pixel
/// counts as differing if its error exceeds `levels`, and is then flagged in `differing`. Means and
/// percentages are over the pixels that are not `ignored`. The result does not depend on the number of
/// threads.
Comparison computeImageMetrics(const Image& expected, const Image& actual, double levels,
                               const PixelFlags& ignored, PixelFlags& differing);

/// Returns the bounds of the group of flagged pixels that reaches furthest across or down. Pixels belong to
/// one group if they touch, even at a corner.
PixelRect findLongestConnectedRun(PixelFlags flags, int width);

}  // namespace ssao
