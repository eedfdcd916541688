// Reads the TOML of config, suite and sweep files, and reports mistakes with their file and line.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/assignments.h"

namespace ssao {

/// The version of config, suite and sweep files that this release writes, and the newest that it reads.
inline constexpr int kTomlFormatVersion = 1;

/// A TOML value with its key and line number. This type keeps toml++, which is slow to compile, inside one
/// source file.
struct TomlValue {
  enum class Kind { Scalar, Array, Table };

  Kind kind = Kind::Scalar;
  std::string key;
  int line = 0;
  std::string text;              ///< A scalar's value, spelled as on the command line.
  std::vector<TomlValue> items;  ///< An array's or a table's elements, in the file's order.
  bool isFloat = false;          ///< Whether a scalar was written as a float, such as 1.0.
};

/// A parsed config, suite or sweep file. Its functions throw a UsageError, with the file's name and the line,
/// for any mistake in the file.
class TomlFile {
 public:
  explicit TomlFile(std::filesystem::path path);

  /// Returns the top-level entries, except for `version`.
  [[nodiscard]] const std::vector<TomlValue>& entries() const { return root_.items; }

  /// Throws a UsageError with the file's name, the line of `where` and the message.
  [[noreturn]] void fail(const TomlValue& where, std::string_view message) const;
  /// Throws a UsageError for the entry's key, and suggests a similar one from `known`.
  [[noreturn]] void failUnknownKey(const TomlValue& entry, const std::vector<std::string>& known) const;

  /// Returns the value's text, or throws if the value is an array or a table.
  [[nodiscard]] const std::string& scalar(const TomlValue& value) const;
  /// Returns the value's entries, or throws if the value is not a table.
  [[nodiscard]] const std::vector<TomlValue>& table(const TomlValue& value) const;

  /// Reads the value as a path. A relative path starts from the file's folder.
  [[nodiscard]] std::filesystem::path path(const TomlValue& value) const;

  /// Converts `value` to an assignment to the setting `name`, and checks it. An array stands for a
  /// comma-separated list, or for a repeated --light or --exclude.
  [[nodiscard]] Assignment assignment(const std::string& name, const TomlValue& value) const;

  /// Converts an entry whose key must be a setting to an assignment. `otherKeys` are the other keys that the
  /// caller accepts, which an error for an unknown key may suggest.
  [[nodiscard]] Assignment setting(const TomlValue& entry, std::vector<std::string> otherKeys = {}) const;

 private:
  std::filesystem::path path_;
  TomlValue root_;
};

}  // namespace ssao
