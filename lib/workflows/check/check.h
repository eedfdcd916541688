// The core of `ssao-render check`: renders the cases of a suite and compares them with their golden images.

#pragma once

#include <optional>

#include "engine/engine.h"
#include "workflows/batch/scene_reader.h"
#include "workflows/check/suite.h"

namespace ssao {

enum class CheckStatus {
  Failed,   ///< The image differs from its golden, or the golden cannot be read.
  Missing,  ///< The golden does not exist.
  Broken,   ///< The case cannot be rendered, or its golden is a Git LFS pointer.
  Updated,  ///< --update wrote the golden.
  Passed,
};

std::string statusName(CheckStatus status);

/// The result for one pass of a case. If the case could not be rendered, `pass` is empty.
struct CheckResult {
  std::string name;
  std::string pass;
  std::filesystem::path scene;
  std::filesystem::path golden;
  CheckStatus status = CheckStatus::Broken;
  FailureKind failureKind = FailureKind::Scene;  ///< The kind of error, if the status is Broken.
  std::vector<std::string> messages;
  std::optional<Comparison> comparison;
  double milliseconds = 0;

  // The contents of PNG files for the HTML report. They are empty if the image passed, or without
  // CheckOptions::keepReportImages.
  std::string expectedPng;
  std::string actualPng;
  std::string heatMapPng;

  [[nodiscard]] bool isFailure() const {
    return status != CheckStatus::Passed && status != CheckStatus::Updated;
  }
};

struct CheckOptions {
  bool update = false;            ///< Write the goldens that are missing or fail.
  bool keepReportImages = false;  ///< Fill in the PNG files of each CheckResult that did not pass.
  WarningSink warn;
  std::function<void(const CheckResult&)> onResult;
  /// This is called before a golden is written, and throws if that file must not be overwritten.
  std::function<void(const std::filesystem::path&)> checkGoldenWritable;
};

/// Renders each case and compares it with its goldens. A broken case does not stop the others.
std::vector<CheckResult> runChecks(const Suite& suite, const std::vector<SuiteCase>& cases,
                                   SceneReader& reader, Engine& engine, const CheckOptions& options);

}  // namespace ssao
