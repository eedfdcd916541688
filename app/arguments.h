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
  /// Throws UsageError, with the nearest name for an unknown flag.
  Arguments(const Command& command, std::vector<std::string> words);

  [[nodiscard]] const std::vector<std::filesystem::path>& operands() const { return operands_; }

  /// Every value that the flag was given, in order.
  [[nodiscard]] std::vector<std::string> values(const std::string& flag) const;

  /// The last of them.
  [[nodiscard]] std::optional<std::string> value(const std::string& flag) const;

  [[nodiscard]] bool isOn(const std::string& flag) const;

  /// Those of the config files, then those of the flags. Each is checked.
  [[nodiscard]] Assignments assignments(const std::vector<Setting>& table = settingsTable()) const;

  [[nodiscard]] std::vector<std::filesystem::path> configFiles() const;

  [[nodiscard]] Tolerance tolerance(Tolerance base = {}) const;

 private:
  std::vector<std::filesystem::path> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace ssao::app
