#pragma once

#include <optional>

#include "engine/engine.h"
#include "workflows/batch/scene_reader.h"
#include "workflows/check/suite.h"

namespace ssao {

enum class CheckStatus { Failed, Missing, Broken, Updated, Passed };

std::string statusName(CheckStatus status);

/// One pass of a case; or, with no pass, a case that could not be rendered.
struct CheckResult {
  std::string name;
  std::string pass;
  std::filesystem::path scene;
  std::filesystem::path golden;
  CheckStatus status = CheckStatus::Broken;
  FailureKind failureKind = FailureKind::Scene;  ///< What broke it, if it is broken.
  std::vector<std::string> messages;
  std::optional<Comparison> comparison;
  double milliseconds = 0;

  /// PNG files for a report. Only kept when asked for, and not for a pass.
  std::string expectedPng;
  std::string actualPng;
  std::string heatMapPng;

  [[nodiscard]] bool isFailure() const {
    return status != CheckStatus::Passed && status != CheckStatus::Updated;
  }
};

struct CheckOptions {
  bool update = false;
  bool keepReportImages = false;
  WarningSink warn;
  std::function<void(const CheckResult&)> onResult;
  std::function<void(const std::filesystem::path&)>
      checkGoldenWritable;  ///< Throws if it must not be written.
};

/// Renders each case and compares it with its goldens. A broken case does not stop the others.
std::vector<CheckResult> runChecks(const Suite& suite, const std::vector<SuiteCase>& cases,
                                   SceneReader& reader, Engine& engine, const CheckOptions& options);

}  // namespace ssao
