// Parses a command line against a command's list of flags.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "command.h"
#include "core/settings/assignments.h"
#include "core/settings/table.h"
#include "ssao/compare.h"

namespace ssao::app {

/// A parsed command line.
class Arguments {
 public:
  /// Parses `words`, which do not include the names of the program and the command. Throws UsageError; for an
  /// unknown flag, the message suggests what may have been meant.
  Arguments(const Command& command, std::vector<std::string> words);

  /// Returns the positional arguments.
  [[nodiscard]] const std::vector<std::filesystem::path>& operands() const { return operands_; }

  /// Returns every value that was given for the flag, in order.
  [[nodiscard]] std::vector<std::string> values(const std::string& flag) const;

  /// Returns the last value that was given for the flag, if there is one.
  [[nodiscard]] std::optional<std::string> value(const std::string& flag) const;

  /// Returns whether a switch was given, and not turned off again with "=false".
  [[nodiscard]] bool isOn(const std::string& flag) const;

  /// Returns the assignments of the config files, followed by those of the flags for the settings in `table`,
  /// so that flags win. Throws UsageError for an invalid value.
  [[nodiscard]] Assignments assignments(const std::vector<Setting>& table = settingsTable()) const;

  [[nodiscard]] std::vector<std::filesystem::path> configFiles() const;

  /// Returns `base`, overridden by any tolerance flags that were given.
  [[nodiscard]] Tolerance tolerance(Tolerance base = {}) const;

 private:
  std::vector<std::filesystem::path> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace ssao::app
