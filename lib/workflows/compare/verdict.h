#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/base/json.h"
#include "ssao/compare.h"

// Tolerances and comparisons as text: for flags, suite keys and reports.

namespace ssao {

struct ToleranceKey {
  const char* name;
  const char* placeholder;  ///< Empty for a switch.
  const char* help;
};

inline constexpr std::array<ToleranceKey, 4> kToleranceKeys = {{
    {"exact", "", "Allow no difference at all"},
    {"tolerance-levels", "N", "A pixel differs if a channel is off by more than N levels of 255"},
    {"allowed-percent", "N", "Share of the pixels that may differ, in percent"},
    {"cluster-pixels", "N", "Differing pixels allowed in any one 8x8 window"},
}};

bool isToleranceKey(std::string_view name);

/// Throws UsageError that gives the range.
void setTolerance(Tolerance& tolerance, std::string_view key, std::string_view value);

/// The value of one key; empty for the switch.
std::string formatTolerance(const Tolerance& tolerance, std::string_view key);

/// The metrics on one line; empty if the sizes differ.
std::string describeMetrics(const Comparison& comparison);

Json toJson(const Comparison& comparison);

}  // namespace ssao
