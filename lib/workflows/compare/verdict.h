// Parses tolerances from flags and suite keys, and formats comparisons as text and JSON.

#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/base/json.h"
#include "ssao/compare.h"

namespace ssao {

/// One tolerance, as a command-line flag and as a key in a suite.
struct ToleranceKey {
  const char* name;
  const char* placeholder;  ///< The name of the value in the help, or empty for a switch.
  const char* help;
};

inline constexpr std::array<ToleranceKey, 4> kToleranceKeys = {{
    {"exact", "", "Allow no difference at all"},
    {"tolerance-levels", "N",
     "Count a pixel as differing if a channel is off by more than N levels out of 255"},
    {"allowed-percent", "N", "Allow up to N percent of the pixels to differ"},
    {"cluster-pixels", "N", "Allow up to N differing pixels in any one 8x8 window"},
}};

bool isToleranceKey(std::string_view name);

/// Parses `value` into the field that `key` names. Throws a UsageError that gives the valid range.
void setTolerance(Tolerance& tolerance, std::string_view key, std::string_view value);

/// Returns the value of one key as text, or an empty string for "exact".
std::string formatTolerance(const Tolerance& tolerance, std::string_view key);

/// Returns the metrics as one line of text, or an empty string if the images differ in size.
std::string describeMetrics(const Comparison& comparison);

Json toJson(const Comparison& comparison);

}  // namespace ssao
