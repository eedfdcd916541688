#pragma once

#include "ssao/compare.h"

namespace ssao {

/// The metrics of two images of one size, with no verdict. They do not depend on the number of cores.
Comparison computeImageMetrics(const Image& expected, const Image& actual, double levels);

}  // namespace ssao
