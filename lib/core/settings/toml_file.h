#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/assignments.h"

namespace ssao {

/// The version of config, suite and sweep files that this release writes, and the newest that it reads.
inline constexpr int kTomlFormatVersion = 1;

/// A TOML value that knows its line. It keeps toml++, which is slow to compile, inside one source file.
struct TomlValue {
  enum class Kind { Scalar, Array, Table };

  Kind kind = Kind::Scalar;
  std::string key;
  int line = 0;
  std::string text;              ///< A scalar, spelled as a flag would be.
  std::vector<TomlValue> items;  ///< Of an array or table, in the file's order.
};

/// A config, suite or sweep file. Mistakes in it are UsageErrors that give the file and the line.
class TomlFile {
 public:
  explicit TomlFile(std::filesystem::path path);

  /// The top-level entries, apart from `version`.
  [[nodiscard]] const std::vector<TomlValue>& entries() const { return root_.items; }

  [[noreturn]] void fail(const TomlValue& where, std::string_view message) const;
  [[noreturn]] void failUnknownKey(const TomlValue& entry, const std::vector<std::string>& known) const;

  [[nodiscard]] const std::string& scalar(const TomlValue& value) const;
  [[nodiscard]] const std::vector<TomlValue>& table(const TomlValue& value) const;

  /// A path written in the file, which counts from the file's folder.
  [[nodiscard]] std::filesystem::path path(const TomlValue& value) const;

  /// `value` as a checked value of the setting `name`. An array stands for a list with commas.
  [[nodiscard]] Assignment assignment(const std::string& name, const TomlValue& value) const;

  /// An entry whose key must be a setting; `otherKeys` are what else the caller would have taken.
  [[nodiscard]] Assignment setting(const TomlValue& entry, std::vector<std::string> otherKeys = {}) const;

 private:
  std::filesystem::path path_;
  TomlValue root_;
};

}  // namespace ssao
