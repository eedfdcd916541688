#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "ssao/export.h"
#include "ssao/image.h"

namespace ssao {

/// When two images still match. A level is 1/255 of the full range. All zeros allow nothing.
struct Tolerance {
  double levels = 2;       ///< A pixel is beyond tolerance if any of its channels differs by more.
  double percent = 0.2;    ///< The share of all pixels that may be beyond it.
  int clusterPixels = 24;  ///< How many of those may lie in any one 8x8 window.
};

/// Errors are in levels. If the sizes differ, only `match`, `sameSize` and the two lists are filled in.
struct Comparison {
  bool match = false;
  bool sameSize = false;
  double meanError = 0;
  double rmse = 0;
  double psnr = 0;  ///< In decibels; infinite for equal images.
  double ssim = 0;
  double worstError = 0;
  int worstX = 0;  ///< From the left.
  int worstY = 0;  ///< From the top.
  double percentBeyond = 0;
  int densestCluster = 0;
  std::vector<std::string> reasons;        ///< Why they do not match.
  std::vector<std::string> recipeChanges;  ///< Such as "radius 0.5 → 0.55", if they do not match.
  std::vector<std::string> channels = {};  ///< Those beyond the tolerance, or that only one image has.
  std::size_t nonFinitePixels = 0;  ///< Where a NaN or an infinity has come or gone. No tolerance allows one.
};

/// Compares what the images show, whatever their channels and sample types; alpha counts.
/// Their other channels are compared by name.
/// Throws UsageError if an image's fields disagree.
SSAO_API Comparison compare(const Image& expected, const Image& actual, const Tolerance& tolerance = {});

}  // namespace ssao
