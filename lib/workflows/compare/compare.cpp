// Implements judgeImages() and the public compare(), which compute the metrics of two images and apply the
// rules to them.

#include "ssao/compare.h"

#include <fmt/format.h>

#include "core/base/text.h"
#include "core/settings/recipe.h"
#include "workflows/compare/image_pair.h"
#include "workflows/compare/metrics.h"
#include "workflows/compare/verdict.h"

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

/// Adds a note for each difference in matching images that a person would probably see.
void noteToleratedDifferences(int width, Verdict& verdict) {
  // Rounding between drivers flips single samples along edges. One sample of four is at most 64 levels.
  constexpr double kLargeError = 64;
  constexpr int kMinLineLength = 16;
  const Comparison& result = verdict.comparison;
  if (result.percentBeyond == 0) return;
  if (const PixelRect line = findLongestConnectedRun(verdict.differing, width);
      std::max(line.width, line.height) >= kMinLineLength) {
    verdict.notes.push_back(fmt::format(
        "the tolerance let through a connected line of differing pixels, which spans {}x{} pixels from {},{}",
        line.width, line.height, line.x, line.y));
  }
  if (exceedsTolerance(result.worstError, kLargeError)) {
    verdict.notes.push_back(fmt::format(
        "the tolerance let through an error of {:.4g} levels at {},{}; a lower --max-levels would fail it",
        result.worstError, result.worstX, result.worstY));
  }
}

/// Fills in the comparison and the flagged pixels of a verdict.
Verdict applyRules(const Image& expected, const Image& actual, const ComparisonRules& rules) {
  const Tolerance& tolerance = rules.tolerance;
  checkConsistent(expected);
  checkConsistent(actual);
  Verdict verdict;
  Comparison& result = verdict.comparison;
  if (expected.width != actual.width || expected.height != actual.height) {
    result.reasons.push_back(fmt::format("the size differs: {}x{} expected, {}x{} actual", expected.width,
                                         expected.height, actual.width, actual.height));
  } else {
    const std::optional<Image> mask =
        rules.maskImage || rules.mask.empty() ? rules.maskImage : loadImage(rules.mask);
    verdict.ignored = findIgnoredPixels(expected, rules.ignoredRects, mask, verdict.notes);
    result = computeImageMetrics(expected, actual, tolerance.levels, verdict.ignored, verdict.differing);
  }
  if (rules.maxLevels && exceedsTolerance(result.worstError, *rules.maxLevels)) {
    result.reasons.push_back(
        fmt::format("the pixel at {},{} differs by {:.4g} levels ({} allowed for any pixel)", result.worstX,
                    result.worstY, result.worstError, *rules.maxLevels));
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
  return verdict;
}

}  // namespace

Verdict judgeImages(const Image& expected, const Image& actual, const ComparisonRules& rules) {
  Verdict verdict = applyRules(expected, actual, rules);
  if (verdict.comparison.match) noteToleratedDifferences(expected.width, verdict);
  verdict.sceneChanges = findSceneChanges(expected.recipe, actual.recipe);
  if (!verdict.sceneChanges.geometry.empty()) verdict.changed.emplace_back("geometry");
  if (!verdict.sceneChanges.materials.empty()) verdict.changed.emplace_back("materials");
  appendUnique(verdict.changed, recipeChangeKinds(expected.recipe, actual.recipe));
  return verdict;
}

Comparison compare(const Image& expected, const Image& actual, const Tolerance& tolerance) {
  return applyRules(expected, actual, {.tolerance = tolerance}).comparison;
}

}  // namespace ssao
