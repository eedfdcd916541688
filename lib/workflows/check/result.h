// The result of comparing one picture with its golden. `check` and `diff` both make these, so that they can
// write the same reports.

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/base/failure.h"
#include "workflows/compare/scene_facts.h"
#include "workflows/compare/verdict.h"

namespace ssao {

enum class CheckStatus {
  Failed,   ///< The image differs from its golden, or the golden cannot be read.
  Missing,  ///< The golden does not exist.
  Broken,   ///< The case cannot be rendered, or its golden is a Git LFS pointer.
  Updated,  ///< --update or --accept wrote the golden.
  Passed,
};

std::string statusName(CheckStatus status);

/// The part of the differing pixels that lies on one thing in the scene.
struct DifferingObject {
  std::string name;  ///< Empty for the background.
  std::string kind;  ///< "object", "material", "model" or "background".
  double percent = 0;
};

/// The result for one pass of a case. If the case could not be rendered, `pass` is empty.
struct CheckResult {
  std::string name;
  std::string pass;
  std::filesystem::path scene;
  std::filesystem::path golden;
  CheckStatus status = CheckStatus::Broken;
  FailureKind failureKind = FailureKind::Scene;  ///< The kind of error, if the status is Broken.
  std::vector<std::string> messages;             ///< Why it failed, apart from `sceneChanges`.
  std::vector<std::string> notes;                ///< Remarks on a comparison that do not fail it.
  std::vector<std::string> warnings;             ///< The warnings of loading and rendering the model.
  SceneChanges sceneChanges;
  /// What differs between the recipes: "geometry", "materials", and the kinds of recipeChangeKinds().
  std::vector<std::string> changed;
  std::vector<DifferingObject> objects;  ///< The largest part comes first.
  std::optional<Comparison> comparison;
  std::string acceptCommand;  ///< The command that makes this picture the golden, if that would help.
  double milliseconds = 0;

  // The contents of PNG files for the HTML report. They are empty if the image passed, or if no report is
  // made.
  std::string expectedPng;
  std::string actualPng;
  std::string heatMapPng;

  [[nodiscard]] bool isFailure() const {
    return status != CheckStatus::Passed && status != CheckStatus::Updated;
  }

  /// Returns the name with the pass, such as "room (ao)".
  [[nodiscard]] std::string title() const { return pass.empty() ? name : name + " (" + pass + ")"; }

  /// Returns the messages, the scene's changes and the notes as lines for people.
  [[nodiscard]] std::vector<std::string> explanation() const;

  /// Sets the status, the messages, the notes and the changes from a verdict.
  void takeVerdict(const Verdict& verdict);

  /// Stores the pictures for the HTML report. Any of them may be null.
  void keepReportImages(const Image* expected, const Image* actual, const Image* heatMap);
};

}  // namespace ssao
