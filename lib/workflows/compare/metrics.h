// Computes the difference metrics of two images: mean error, RMSE, PSNR, SSIM and the densest cluster.

#pragma once

#include "ssao/compare.h"

namespace ssao {

/// Computes the metrics of two images of the same size, but does not decide whether they match. A pixel
/// counts as differing if its error exceeds `levels`. The result does not depend on the number of threads.
Comparison computeImageMetrics(const Image& expected, const Image& actual, double levels);

}  // namespace ssao
