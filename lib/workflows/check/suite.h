// Reads a suite: the TOML file that lists the scenes and settings to check against golden images.
// docs/reference/suites.md describes the format.

#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "core/settings/assignments.h"
#include "ssao/compare.h"
#include "workflows/batch/shard.h"

namespace ssao {

/// One [[case]] of a suite, with the suite's [defaults] already applied.
struct SuiteCase {
  std::string name;
  std::filesystem::path scene;
  Assignments assignments;  ///< The suite's default settings, followed by those of the case.
  Tolerance tolerance;
  std::string format = "png";  ///< The extension of the case's goldens: "png" or "exr".
};

struct Suite {
  std::filesystem::path file;
  std::filesystem::path goldenFolder;
  std::vector<SuiteCase> cases;

  [[nodiscard]] std::filesystem::path goldenPath(const SuiteCase& testCase, Pass pass) const;

  /// Returns the path of the golden for every pass of every case, whether or not the file exists.
  [[nodiscard]] std::set<std::filesystem::path> usedGoldens() const;

  /// Returns the files in the golden folder that are named like goldens, but that no case uses.
  [[nodiscard]] std::vector<std::filesystem::path> unusedGoldens() const;

  /// Returns this shard's part of the cases that match any filter, grouped by scene. With no filters, every
  /// case matches. Throws UsageError if a filter matches nothing.
  [[nodiscard]] std::vector<SuiteCase> select(const std::vector<std::string>& filters,
                                              const Shard& shard) const;
};

/// Reads a suite file. Throws FileError, or a UsageError that gives the line of the mistake.
Suite readSuite(const std::filesystem::path& file);

}  // namespace ssao
