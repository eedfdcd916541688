// The flags --report, --junit and --markdown, which `check` and `diff` share.
#pragma once

#include "arguments.h"
#include "console.h"
#include "workflows/check/report.h"

namespace ssao::app {

std::vector<Flag> reportFlags();

/// The report files that a command line asks for.
class ReportFiles {
 public:
  /// Calls `refuseIfInput` for each file, and checks that it can be written. Throws UsageError or FileError.
  ReportFiles(const Arguments& arguments,
              const std::function<void(const std::filesystem::path&)>& refuseIfInput);

  /// Returns whether a report shows the pictures.
  [[nodiscard]] bool needImages() const { return page_.has_value(); }

  void write(const CheckRun& run, Console& console) const;

 private:
  std::optional<std::filesystem::path> page_;
  std::optional<std::filesystem::path> junit_;
  std::optional<std::filesystem::path> markdown_;
};

/// Returns the named flags as the user gave them, quoted for a shell and each with a leading space.
std::string formatGivenFlags(const Arguments& arguments, const std::vector<Flag>& flags);

}  // namespace ssao::app
