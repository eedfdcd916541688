// Formats the results of `ssao-render check` or `diff` as JSON, as an HTML page, as JUnit XML and as
// Markdown.

#pragma once

#include "core/base/json.h"
#include "workflows/check/result.h"

namespace ssao {

/// All the results of one run of a suite.
struct CheckRun {
  std::string title;  ///< The suite's path, or what `diff` compared.
  /// The command line that accepts all failing pictures, or empty if that would help none.
  std::string acceptCommand = {};
  std::vector<CheckResult> results = {};
  std::vector<std::filesystem::path> unusedGoldens = {};
  std::vector<std::filesystem::path> prunedGoldens = {};
  std::vector<std::string> warnings = {};  ///< All warnings of the run, each once.

  [[nodiscard]] std::size_t count(CheckStatus status) const;
  [[nodiscard]] std::size_t failures() const;

  /// Returns a line such as "12 passed, 1 failed".
  [[nodiscard]] std::string summary() const;
};

Json toJson(const CheckRun& run);

/// Returns a self-contained HTML page with the pictures embedded in it. Failures come first.
std::string htmlReport(const CheckRun& run);

std::string junitReport(const CheckRun& run);

/// Returns a summary for a pull request. It lists only the first few dozen entries of each kind, to stay
/// within the size that GitHub allows a comment.
std::string markdownReport(const CheckRun& run);

}  // namespace ssao
