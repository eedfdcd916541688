// Formats the results of `ssao-render check` as JSON, as an HTML page and as JUnit XML.

#pragma once

#include "core/base/json.h"
#include "workflows/check/check.h"

namespace ssao {

/// All the results of one run of a suite.
struct CheckRun {
  std::filesystem::path suite;
  /// The command line that repeats the run. Reports append --update and --filter to it to accept one case.
  std::string command;
  std::vector<CheckResult> results;
  std::vector<std::filesystem::path> unusedGoldens;

  [[nodiscard]] std::size_t count(CheckStatus status) const;
  [[nodiscard]] std::size_t failures() const;

  /// Returns a line such as "12 passed, 1 failed".
  [[nodiscard]] std::string summary() const;
};

Json toJson(const CheckRun& run);

/// Returns a self-contained HTML page with the pictures embedded in it. Failures come first.
std::string htmlReport(const CheckRun& run);

std::string junitReport(const CheckRun& run);

}  // namespace ssao
