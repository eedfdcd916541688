// Implements the public compare(): computes the metrics of two images, and applies the tolerance to them.

#include "ssao/compare.h"

#include <fmt/format.h>

#include "core/base/text.h"
#include "core/settings/recipe.h"
#include "workflows/compare/image_pair.h"
#include "workflows/compare/metrics.h"

namespace ssao {
namespace {

/// Adds a reason for a mismatch if `image` has named channels that `other` lacks. `role` is "expected" or
/// "actual".
void reportUnpairedChannels(const Image& image, const Image& other, std::string_view role,
                            Comparison& result) {
  std::vector<std::string> names;
  for (const NamedChannel& channel : image.otherChannels) {
    if (findNamedChannel(other, channel.name) == nullptr) names.push_back(channel.name);
  }
  if (names.empty()) return;
  result.reasons.push_back(fmt::format("channels that only the {} image has: {}", role, join(names, ", ")));
  result.channels.insert(result.channels.end(), names.begin(), names.end());
}

}  // namespace

Comparison compare(const Image& expected, const Image& actual, const Tolerance& tolerance) {
  checkConsistent(expected);
  checkConsistent(actual);
  Comparison result;
  if (expected.width != actual.width || expected.height != actual.height) {
    result.reasons.push_back(fmt::format("the size differs: {}x{} expected, {}x{} actual", expected.width,
                                         expected.height, actual.width, actual.height));
  } else {
    result = computeImageMetrics(expected, actual, tolerance.levels);
  }
  if (result.percentBeyond > tolerance.percent) {
    result.reasons.push_back(fmt::format("{:.3g}% of the pixels differ by more than {} levels ({}% allowed)",
                                         result.percentBeyond, tolerance.levels, tolerance.percent));
  }
  if (result.densestCluster > tolerance.clusterPixels) {
    result.reasons.push_back(fmt::format("{} differing pixels cluster in one 8x8 window ({} allowed)",
                                         result.densestCluster, tolerance.clusterPixels));
  }
  if (result.nonFinitePixels > 0) {
    result.reasons.push_back(fmt::format("a NaN or an infinity has appeared or disappeared in {}",
                                         formatCount(result.nonFinitePixels, "pixel")));
  }
  if (!result.reasons.empty() && !result.channels.empty() && !expected.otherChannels.empty())
    result.reasons.push_back("channels that differ: " + join(result.channels, ", "));
  reportUnpairedChannels(expected, actual, "expected", result);
  reportUnpairedChannels(actual, expected, "actual", result);
  result.match = result.reasons.empty();
  if (!result.match) result.recipeChanges = recipeChanges(expected.recipe, actual.recipe);
  return result;
}

}  // namespace ssao
