#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// An FBX file, as text or binary, is a tree of records with a name and a list of values each.

namespace ssao::helper::fbx {

/// As it lies in the file.
struct Value {
  static constexpr char kTextNumbers = 'w';  ///< Of a text file: numbers, with commas between them.

  char type = 'S';  ///< The binary form's letter.
  bool isBigEndian = false;
  std::string_view bytes;

  [[nodiscard]] bool isString() const { return type == 'S'; }

  /// Throws Refusal if an array is damaged.
  void appendNumbers(std::vector<double>& numbers) const;

  /// The same for all mentions of one object.
  [[nodiscard]] std::string key() const;
};

struct Record {
  std::string_view name;
  std::vector<Value> values;
  std::vector<Record> children;

  /// The first child of that name, or else a record with nothing in it.
  const Record& operator[](std::string_view child) const;

  [[nodiscard]] bool exists() const { return !name.empty(); }
  [[nodiscard]] std::string_view text(std::size_t index = 0) const;

  /// Those of all values, arrays or not.
  [[nodiscard]] std::vector<double> numbers() const;
  [[nodiscard]] double number(double fallback) const;
};

/// The records point into the bytes. Throws Refusal.
Record parse(std::string_view bytes);

/// Writes the binary form.
class BinaryWriter {
 public:
  BinaryWriter();

  /// Starts a record, whose children follow until close().
  template <typename... Values>
  void open(std::string_view name, const Values&... values) {
    const std::size_t first = start(name, sizeof...(values));
    (put(values), ...);
    patch(open_.back() + 16, bytes_.size() - first);
  }
  void close();

  template <typename... Values>
  void add(std::string_view name, const Values&... values) {
    open(name, values...);
    end();
  }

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
  std::vector<std::size_t> open_;
};

}  // namespace ssao::helper::fbx
