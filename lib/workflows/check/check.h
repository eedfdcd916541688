// The core of `ssao-render check`: renders the cases of a suite and compares them with their golden images.

#pragma once

#include "engine/engine.h"
#include "workflows/batch/scene_reader.h"
#include "workflows/check/golden_files.h"

namespace ssao {

struct CheckOptions {
  bool update = false;            ///< Write the goldens that are missing or fail.
  bool keepReportImages = false;  ///< Fill in the PNG files of each CheckResult that did not pass.
  /// The folder for the failing pictures and their heat maps, or empty to write none.
  std::filesystem::path actualFolder;
  /// The command line that repeats the run. The command that accepts one case is made from it.
  std::string command;
  WarningSink warn;
  std::function<void(const CheckResult&)> onResult;
  WriteCheck checkGoldenWritable;
  WriteCheck checkActualWritable;
};

/// Renders each case and compares it with its goldens. A broken case does not stop the others.
std::vector<CheckResult> runChecks(const Suite& suite, const std::vector<SuiteCase>& cases,
                                   SceneReader& reader, Engine& engine, const CheckOptions& options);

}  // namespace ssao
