#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "core/settings/assignments.h"
#include "ssao/compare.h"
#include "workflows/batch/shard.h"

namespace ssao {

struct SuiteCase {
  std::string name;
  std::filesystem::path scene;
  Assignments assignments;  ///< The suite's defaults, then its own.
  Tolerance tolerance;
  std::string format = "png";  ///< Of its goldens.
};

struct Suite {
  std::filesystem::path file;
  std::filesystem::path goldenFolder;
  std::vector<SuiteCase> cases;

  [[nodiscard]] std::filesystem::path goldenPath(const SuiteCase& testCase, Pass pass) const;

  [[nodiscard]] std::set<std::filesystem::path> usedGoldens() const;

  /// The files that are named like goldens, but that no case uses.
  [[nodiscard]] std::vector<std::filesystem::path> unusedGoldens() const;

  /// The cases that match any of the filters, grouped by scene, and of those the shard's share.
  /// Throws UsageError if a filter matches nothing.
  [[nodiscard]] std::vector<SuiteCase> select(const std::vector<std::string>& filters,
                                              const Shard& shard) const;
};

/// Throws UsageError with the line of a mistake, or FileError.
Suite readSuite(const std::filesystem::path& file);

}  // namespace ssao
