// Reads and writes the syntax of FBX. A text or binary FBX file is a tree of records, each with a name and a
// list of values.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ssao::helper::fbx {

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

  /// Returns the record's first number, or `fallback` if it has none or that is not finite.
  [[nodiscard]] double number(double fallback) const;
};

/// Parses a text or binary file. The records point into `bytes`, which must outlive them. Throws InputError.
Record parse(std::string_view bytes);

/// Writes records in the binary FBX format.
class BinaryWriter {
 public:
  BinaryWriter();

  /// Starts a record, whose children follow until close().
  template <typename... Values>
  void open(std::string_view name, const Values&... values) {
    const std::size_t first = start(name, sizeof...(values));
    (put(values), ...);
    patch(open_.back() + 16, bytes_.size() - first);  // The header's third field is the size of the values.
  }
  void close();

  /// Writes a record that has no children.
  template <typename... Values>
  void add(std::string_view name, const Values&... values) {
    open(name, values...);
    end();
  }

  /// Returns the bytes of the complete file.
  std::string finish() &&;

 private:
  std::size_t start(std::string_view name, std::uint64_t count);
  void end();
  void patch(std::size_t at, std::uint64_t value);
  void put(std::int32_t value);
  void put(std::int64_t value);
  void put(std::string_view value);
  void put(const std::vector<float>& values);
  void put(const std::vector<std::int32_t>& values);

  std::string bytes_;
  std::vector<std::size_t> open_;  ///< The offset of each record that has not been closed.
};

}  // namespace ssao::helper::fbx
