// Reads a suite: the TOML file that lists the scenes and settings to check against golden images.
// docs/reference/suites.md describes the format.

#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "core/settings/assignments.h"
#include "workflows/batch/shard.h"
#include "workflows/compare/verdict.h"

namespace ssao {

/// One view of one model, with the suite's [defaults] already applied. A [[case]] with `scenes` or `views`
/// becomes several of these.
struct SuiteCase {
  std::string name;
  std::filesystem::path scene;
  Assignments assignments;  ///< The suite's default settings, followed by those of the case.
  ComparisonRules rules;
  bool failsOnSceneChange = false;
  int view = 0;  ///< The index of this view among `viewCount`.
  int viewCount = 1;
  std::filesystem::path goldenStem;  ///< The goldens' path in the golden folder, without pass and extension.
  std::string format = "png";        ///< The extension of the case's goldens: "png" or "exr".

  /// Returns the path of a golden, relative to the golden folder.
  [[nodiscard]] std::filesystem::path goldenName(Pass pass) const;
};

struct Suite {
  std::filesystem::path file;
  std::filesystem::path goldenFolder;
  std::vector<SuiteCase> cases;
  bool hasPatterns = false;  ///< Whether any [[case]] has `scenes`.

  /// Returns whether the goldens are kept in another folder than the suite file.
  [[nodiscard]] bool hasOwnGoldenFolder() const;

  [[nodiscard]] std::filesystem::path goldenPath(const SuiteCase& testCase, Pass pass) const;

  /// Returns the path of the golden for every pass of every case, whether or not the file exists.
  [[nodiscard]] std::set<std::filesystem::path> usedGoldens() const;

  /// Returns this shard's part of the cases that match any filter, grouped by scene. With no filters, every
  /// case matches. Throws UsageError if a filter matches nothing.
  [[nodiscard]] std::vector<SuiteCase> select(const std::vector<std::string>& filters,
                                              const Shard& shard) const;
};

/// Reads a suite file. Throws FileError, or a UsageError that gives the line of the mistake.
Suite readSuite(const std::filesystem::path& file);

}  // namespace ssao
