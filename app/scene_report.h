#pragma once

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "console.h"
#include "workflows/batch/scene_job.h"

// For the commands that go through scenes one by one.

namespace ssao::app {

/// What the operands stand for. Throws UsageError if there are none.
std::vector<SceneFile> listOperandScenes(const Arguments& arguments, std::string_view verb, Console& console);

/// If not, a scene's failure is that of the run.
bool isBatch(const Arguments& arguments, const std::vector<SceneFile>& scenes);

/// Tells of each scene as it is done, and sums them up.
class SceneReport {
 public:
  /// `outcome` is the word for success. Throws UsageError if both an image and the JSON need stdout.
  SceneReport(Console& console, std::string outcome, bool isBatch, bool stdoutTaken);

  /// For a run that gives its warnings as they come.
  void suppressWarnings() { printsWarnings_ = false; }

  /// `remark` goes after the names of its files. Outside a batch, it throws the job's failure.
  void add(const SceneJob& job, const std::string& remark = "");

  /// Prints the totals, or the JSON that starts with `document`.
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
