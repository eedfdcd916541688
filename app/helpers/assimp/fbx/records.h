// Parses the syntax of FBX. A text or binary FBX file is a tree of records, each with a name and a
// list of values.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ssao::helper::fbx {

/// Converts a number to an index, or to -1 if it does not fit.
std::int32_t toIndex(double number);

/// One value of a record, still encoded as in the file.
struct Value {
  /// The `type` of a value from a text file that holds one or more comma-separated numbers.
  static constexpr char kTextNumbers = 'w';

  char type = 'S';  ///< The type letter of the binary format. Arrays have lower-case letters.
  bool isBigEndian = false;
  std::string_view bytes;

  [[nodiscard]] bool isString() const { return type == 'S'; }

  /// Appends the value's number, or all those of its array. Throws InputError if an array is damaged.
  void appendNumbers(std::vector<double>& numbers) const;

  /// Returns a key that is equal for all references to one object, whether they are ids or names.
  [[nodiscard]] std::string key() const;
};

struct Record {
  std::string_view name;
  std::vector<Value> values;
  std::vector<Record> children;

  /// Returns the first child with this name, or an empty record.
  const Record& operator[](std::string_view child) const;

  [[nodiscard]] bool exists() const { return !name.empty(); }

  /// Returns the value at `index` if it is a string, and otherwise an empty string.
  [[nodiscard]] std::string_view text(std::size_t index = 0) const;

  /// Returns the numbers of all the record's values, with arrays expanded.
  [[nodiscard]] std::vector<double> numbers() const;

  /// Returns the record's numbers, converted by toIndex().
  [[nodiscard]] std::vector<std::int32_t> indices() const;

  /// Returns the record's first number, or `fallback` if it has none or that is not finite.
  [[nodiscard]] double number(double fallback) const;
};

/// Parses a text or binary file. The records point into `bytes`, which must outlive them. Throws InputError.
Record parse(std::string_view bytes);

}  // namespace ssao::helper::fbx
