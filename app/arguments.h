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
#include "workflows/compare/verdict.h"

namespace ssao::app {

/// A parsed command line.
class Arguments {
 public:
  /// Parses `words`, which do not include the names of the program and the command. Throws UsageError; for an
  /// unknown flag, the message suggests what may have been meant.
  Arguments(const Command& command, std::vector<std::string> words, Console& console);

  /// Returns the positional arguments.
  [[nodiscard]] const std::vector<std::filesystem::path>& operands() const { return operands_; }

  /// Returns every value that was given for the flag, in order.
  [[nodiscard]] std::vector<std::string> values(const std::string& flag) const;

  /// Returns the last value that was given for the flag, if there is one.
  [[nodiscard]] std::optional<std::string> value(const std::string& flag) const;

  /// Returns whether a switch was given, and not turned off again with "=false".
  [[nodiscard]] bool isOn(const std::string& flag) const;

  /// Returns the assignments of the config files, followed by those of the flags for the settings in `table`,
  /// so that flags win. Throws UsageError for an invalid value. Warns if a config is an image whose
  /// shaders cannot be used again.
  [[nodiscard]] Assignments assignments(const std::vector<Setting>& table = settingsTable()) const;

  /// Returns the assignments that --uniform and --define make.
  [[nodiscard]] Assignments shaderParameters() const;

  [[nodiscard]] std::vector<std::filesystem::path> configFiles() const;

  /// Returns `base`, overridden by any tolerance flags that were given.
  [[nodiscard]] ComparisonRules comparisonRules(ComparisonRules base = {}) const;

 private:
  Console& console_;
  std::vector<std::filesystem::path> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace ssao::app
