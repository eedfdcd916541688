// Lists the scenes of a command that processes them one by one (`render`, `bake` and `views`), and reports
// their results as text or JSON.
#pragma once

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "console.h"
#include "workflows/batch/scene_job.h"

namespace ssao::app {

/// Returns the scenes that the operands name, with folders expanded. If there are no operands, throws a
/// UsageError that asks for a model to `verb`.
std::vector<SceneFile> listOperandScenes(const Arguments& arguments, std::string_view verb, Console& console);

/// With --combine, returns one scene that consists of all the files. Otherwise it returns `scenes`.
std::vector<SceneFile> combineIfAsked(const Arguments& arguments, std::vector<SceneFile> scenes);

/// Returns whether the operands are several models or a folder. A batch continues after a scene fails,
/// whereas the failure of a single scene ends the run.
bool isBatch(const Arguments& arguments, const std::vector<SceneFile>& scenes);

/// Prints the result of each scene as it finishes, and a summary at the end.
class SceneReport {
 public:
  /// `outcome` is the word for a success, such as "rendered" or "baked". `stdoutTaken` says that an image is
  /// written to stdout; the constructor then throws UsageError if --json needs stdout too.
  SceneReport(Console& console, std::string outcome, bool isBatch, bool stdoutTaken);

  /// Stops add() from printing a job's warnings, for a run that has already printed them as they occurred.
  void suppressWarnings() { printsWarnings_ = false; }

  /// Reports a finished job. `remark` is printed after the name of each output file. If the job failed and
  /// the run is not a batch, this throws the job's failure.
  void add(const SceneJob& job, const std::string& remark = "");

  /// Prints the totals and returns the exit code. Under --json, it adds the results to `document` and prints
  /// that.
  ExitCode finish(Json document);

 private:
  Console& console_;
  std::string outcome_;
  bool isBatch_;
  bool stdoutTaken_;
  bool printsWarnings_ = true;
  std::size_t succeeded_ = 0;
  std::vector<std::pair<std::string, FailureKind>> failed_;
  Json scenes_ = Json::array();
};

}  // namespace ssao::app
