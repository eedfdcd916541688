#pragma once

#include "core/base/json.h"
#include "workflows/check/check.h"

namespace ssao {

struct CheckRun {
  std::filesystem::path suite;
  std::string command;  ///< That repeats the run; --update and a --filter after it accept one case.
  std::vector<CheckResult> results;
  std::vector<std::filesystem::path> unusedGoldens;

  [[nodiscard]] std::size_t count(CheckStatus status) const;
  [[nodiscard]] std::size_t failures() const;

  /// "12 passed, 1 failed", and so on.
  [[nodiscard]] std::string summary() const;
};

Json toJson(const CheckRun& run);

/// One page with its pictures inside it, failures first.
std::string htmlReport(const CheckRun& run);

std::string junitReport(const CheckRun& run);

}  // namespace ssao
