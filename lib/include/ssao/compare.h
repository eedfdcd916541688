// Compares two images within a tolerance, as `ssao-render diff` does.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "ssao/export.h"
#include "ssao/image.h"

namespace ssao {

/// How much two images may differ and still match. A level is 1/255 of the full range. Set all three fields
/// to 0 to allow no difference.
struct Tolerance {
  double levels = 2;       ///< A pixel is beyond tolerance if any of its channels differs by more.
  double percent = 0.2;    ///< The percentage of all pixels that may be beyond tolerance.
  int clusterPixels = 24;  ///< How many pixels beyond tolerance may lie in any one 8x8 window.
};

/// The result of compare(). Errors are in levels, where 255 levels make the full range. If the images differ
/// in size, the metrics are not computed, and `reasons` says so.
struct Comparison {
  bool match = false;
  bool sameSize = false;
  double meanError = 0;
  double rmse = 0;
  double psnr = 0;           ///< The peak signal-to-noise ratio in decibels. It is infinite for equal images.
  double ssim = 0;           ///< The structural similarity of the luma. It is 1 for equal images.
  double worstError = 0;     ///< The largest error in any channel of any pixel.
  int worstX = 0;            ///< The column of the pixel with the largest error, counting from the left.
  int worstY = 0;            ///< The row of the pixel with the largest error, counting from the top.
  double percentBeyond = 0;  ///< The percentage of the pixels that differ by more than Tolerance::levels.
  int densestCluster = 0;    ///< The largest number of pixels beyond tolerance in any 8x8 window.
  /// The reasons why the images do not match, as sentences.
  std::vector<std::string> reasons;
  /// If the images do not match, the differences between their recipes, such as "radius 0.5 → 0.55".
  std::vector<std::string> recipeChanges;
  /// The channels that differ by more than the tolerance, or that only one image has.
  std::vector<std::string> channels = {};
  /// The number of pixels in which a NaN or an infinity has appeared or gone. No tolerance allows any.
  std::size_t nonFinitePixels = 0;
};

/// Compares what two images show, including alpha, whatever their channels and sample types. The channels in
/// Image::otherChannels are matched by name. Throws UsageError if an image's size, channels and number of
/// samples do not agree.
SSAO_API Comparison compare(const Image& expected, const Image& actual, const Tolerance& tolerance = {});

}  // namespace ssao
