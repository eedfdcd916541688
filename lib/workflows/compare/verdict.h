// Decides whether two images match under the rules that flags and suite keys give, and formats the verdict as
// text and JSON.

#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/json.h"
#include "ssao/compare.h"
#include "workflows/compare/ignored_pixels.h"
#include "workflows/compare/scene_facts.h"

namespace ssao {

/// One rule of a comparison, as a command-line flag and as a key in a suite.
struct ToleranceKey {
  const char* name;
  const char* placeholder;  ///< The name of the value in the help, or empty for a switch.
  const char* help;
};

inline constexpr std::array<ToleranceKey, 7> kToleranceKeys = {{
    {"exact", "", "Allow no difference at all"},
    {"tolerance-levels", "N",
     "Count a pixel as differing if a channel is off by more than N levels out of 255"},
    {"allowed-percent", "N", "Allow up to N percent of the pixels to differ"},
    {"cluster-pixels", "N", "Allow up to N differing pixels in any one 8x8 window"},
    {"max-levels", "N", "Fail if even one pixel is off by more than N levels; none sets no such limit"},
    {"ignore", "X,Y,W,H",
     "Ignore this rectangle of pixels, counted from the top left corner. Repeat it for several rectangles"},
    {"mask", "FILE", "Ignore the pixels that are black in this image, which must have the same size"},
}};

/// Everything that decides whether two images match. The public Tolerance holds only the oldest three limits.
struct ComparisonRules {
  Tolerance tolerance = {};
  std::optional<double> maxLevels = {};
  std::vector<PixelRect> ignoredRects = {};
  std::filesystem::path mask = {};      ///< Empty if there is none.
  std::optional<Image> maskImage = {};  ///< A mask in memory, which replaces the file.
};

bool isToleranceKey(std::string_view name);

/// Parses `value` into the rule that `key` names. A value of "ignore" adds a rectangle to those already
/// there. Throws a UsageError that gives the valid range.
void setComparisonRule(ComparisonRules& rules, std::string_view key, std::string_view value);

/// Returns the value of one key as text, or an empty string if the help shows no default for it.
std::string formatTolerance(const Tolerance& tolerance, std::string_view key);

/// A comparison, with what the public Comparison has no fields for.
struct Verdict {
  Comparison comparison;
  /// Remarks that do not fail the comparison, such as a difference that the tolerance let through.
  std::vector<std::string> notes;
  SceneChanges sceneChanges;
  /// What differs between the recipes: "geometry", "materials", and the kinds of recipeChangeKinds().
  std::vector<std::string> changed;
  PixelFlags ignored;    ///< The pixels that the rules leave out.
  PixelFlags differing;  ///< The pixels that are beyond the tolerance.
};

/// Compares two images under the rules. Throws FileError if the mask cannot be read, and UsageError if it
/// has another size, or if the rules ignore every pixel.
Verdict judgeImages(const Image& expected, const Image& actual, const ComparisonRules& rules);

/// Returns the metrics as one line of text, or an empty string if the images differ in size.
std::string describeMetrics(const Comparison& comparison);

Json toJson(const Comparison& comparison);

/// Returns the JSON of the comparison, with the notes and the changes added. The scene's changes are listed
/// only if they come from facts.
Json toJson(const Verdict& verdict);

}  // namespace ssao
