#include "helpers/assimp/fbx/records.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>

#include "helpers/serve.h"

namespace ssao::helper::fbx {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kMagic = "Kaydara FBX Binary  \0\x1a"sv;
// The first version whose record headers have 64-bit fields.
constexpr std::uint32_t kFirstWithLongOffsets = 7500;
constexpr int kMaxRecordDepth = 64;

[[noreturn]] void throwTruncated() {
  throw InputError("the file is cut short");
}

class ByteReader {
 public:
  ByteReader(std::string_view bytes, bool bigEndian) : rest(bytes), isBigEndian(bigEndian) {}

  std::string_view skip(std::uint64_t count) {
    if (count > rest.size()) throwTruncated();
    return std::exchange(rest, rest.substr(count)).substr(0, count);
  }

  template <typename Number>
  Number next() {
    std::array<char, sizeof(Number)> bytes;
    std::copy_n(skip(bytes.size()).begin(), bytes.size(), bytes.begin());
    if (isBigEndian) std::ranges::reverse(bytes);
    return std::bit_cast<Number>(bytes);
  }

  /// Reads a number of the type that a letter names, in either case.
  double number(char type) {
    switch (type | ' ') {
      case 'd':
        return next<double>();
      case 'f':
        return next<float>();
      case 'i':
        return next<std::int32_t>();
      case 'l':
        return static_cast<double>(next<std::int64_t>());
      case 'y':
        return next<std::int16_t>();
      default:
        return next<std::uint8_t>();
    }
  }

  std::string_view rest;
  bool isBigEndian;
};

/// Returns the size in bytes of a number, or of an array's element, with this type letter. It returns 0 for
/// other letters.
std::size_t elementSize(char type) {
  const std::size_t at = "dlfiybcz"sv.find(static_cast<char>(type | ' '));
  return at == std::string_view::npos ? 0 : "88442111"[at] - '0';
}

class BinaryParser {
 public:
  explicit BinaryParser(std::string_view bytes) : size_(bytes.size()), in_(bytes, /*bigEndian=*/false) {
    if (in_.skip(kMagic.size()) != kMagic)
      throw InputError("its binary data is damaged, as it is when saved or sent as text");
    in_.isBigEndian = in_.next<std::uint8_t>() != 0;
    hasLongOffsets_ = in_.next<std::uint32_t>() >= kFirstWithLongOffsets;
  }

  /// Parses one record with its children. Returns false for the empty record that ends a list.
  bool addRecord(Record& parent, int depth) {
    const std::uint64_t end = readOffset();
    const std::uint64_t count = readOffset();
    readOffset();  // The size of the values, which is not needed.
    const std::string_view name = in_.skip(in_.next<std::uint8_t>());
    if (end == 0) return false;
    if (end > size_) throwTruncated();
    Record& record = parent.children.emplace_back();
    record.name = name;
    while (record.values.size() < count) record.values.push_back(readValue());
    while (position() < end && depth < kMaxRecordDepth && addRecord(record, depth + 1)) continue;
    if (position() != end) throwDamaged();
    return true;
  }

 private:
  [[nodiscard]] std::size_t position() const { return size_ - in_.rest.size(); }
  [[noreturn]] void throwDamaged() const {
    throw InputError(fmt::format("it is damaged near byte {}", position()));
  }
  std::uint64_t readOffset() {
    return hasLongOffsets_ ? in_.next<std::uint64_t>() : in_.next<std::uint32_t>();
  }

  Value readValue() {
    const char type = in_.next<char>();
    if (type == 'S' || type == 'R') return {.type = type, .bytes = in_.skip(in_.next<std::uint32_t>())};
    if (elementSize(type) == 0) throwDamaged();
    if (type < 'a') return {type, in_.isBigEndian, in_.skip(elementSize(type))};
    // An array starts with three 32-bit fields: its length, whether it is compressed, and its size in bytes.
    ByteReader ahead = in_;
    ahead.skip(8);
    return {type, in_.isBigEndian, in_.skip(std::uint64_t{12} + ahead.next<std::uint32_t>())};
  }

  std::size_t size_;
  ByteReader in_;
  bool hasLongOffsets_ = false;
};

class TextParser {
 public:
  explicit TextParser(std::string_view text)
      : all_(text), rest_(text.substr(0, text.find_last_not_of("\0\x1a"sv) + 1)) {}

  void addRecords(Record& parent, int depth) {
    while (peek() != (depth == 0 ? '\0' : '}')) {
      if (!isAtName() || depth >= kMaxRecordDepth) throwDamaged();
      Record& record = parent.children.emplace_back();
      record.name = take(wordLength());
      take(rest_.find(':') + 1);
      addValues(record);
      if (peek() != '{') continue;
      take(1);
      addRecords(record, depth + 1);
      take(1);
      // An array is written as "*LENGTH { a: 1,2,3 }".
      if (!record.values.empty() && record.values[0].bytes.starts_with('*'))
        record.values = record["a"].values;
    }
  }

 private:
  [[noreturn]] void throwDamaged() const {
    if (rest_.find('}') == std::string_view::npos) throwTruncated();
    throw InputError(
        fmt::format("it is damaged in line {}", 1 + std::count(all_.data(), rest_.data(), '\n')));
  }

  std::string_view take(std::size_t count) {
    count = std::min(count, rest_.size());
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  /// Skips whitespace, commas and comments, and returns the next character, or NUL at the end.
  char peek() {
    for (; !rest_.empty(); take(rest_[0] == ';' ? rest_.find_first_of("\r\n") : 1)) {
      if (rest_[0] != ',' && rest_[0] != ';' && static_cast<unsigned char>(rest_[0]) > ' ') return rest_[0];
    }
    return '\0';
  }

  [[nodiscard]] std::size_t wordLength() const {
    const auto endsWord = [](unsigned char c) {
      return c <= ' ' || c == ':' || c == ';' || c == '"' || c == '{' || c == '}' || c == ',';
    };
    return std::ranges::find_if(rest_, endsWord) - rest_.begin();
  }

  [[nodiscard]] bool isAtName() const {
    const std::size_t length = wordLength();
    const std::size_t next = rest_.find_first_not_of(" \t", length);
    return length > 0 && next != std::string_view::npos && rest_[next] == ':';
  }

  void addValues(Record& record) {
    for (char next = peek(); next != '\0' && next != '{' && next != '}' && !isAtName(); next = peek()) {
      if (next == '"') {
        take(1);
        record.values.push_back({.type = 'S', .bytes = take(rest_.find('"'))});
        if (take(1).empty()) throwTruncated();
        continue;
      }
      // The first few values stand alone, since they may be ids. After them, a list stays in one piece up to
      // the end of its line.
      const bool isList = record.values.size() > 4 && record.values[0].type == Value::kTextNumbers;
      const auto endsList = [](char c) {
        return c == '\n' || c == '\r' || c == ';' || c == '}' || c == '{' || c == '"';
      };
      const std::string_view words =
          take(isList ? std::ranges::find_if(rest_, endsList) - rest_.begin() : wordLength());
      if (words.empty()) throwDamaged();
      record.values.push_back({.type = Value::kTextNumbers, .bytes = words});
    }
  }

  std::string_view all_;
  std::string_view rest_;
};

/// Appends the numbers in a comma-separated list. A word such as "1.#QNAN" gives NaN.
void parseTextNumbers(std::string_view words, std::vector<double>& numbers) {
  const auto isSeparator = [](unsigned char c) { return c == ',' || c <= ' '; };
  const char* end = words.data() + words.size();
  for (const char* at = words.data(); (at = std::find_if_not(at, end, isSeparator)) != end;) {
    double number = NAN;
    const char* parsed = std::from_chars(at + (*at == '+' ? 1 : 0), end, number).ptr;
    at = std::find_if(parsed, end, isSeparator);
    numbers.push_back(at == parsed ? number : NAN);
  }
}

}  // namespace

std::int32_t toIndex(double number) {
  return std::abs(number) < 2e9 ? static_cast<std::int32_t>(number) : -1;
}

void Value::appendNumbers(std::vector<double>& numbers) const {
  if (type == kTextNumbers) return parseTextNumbers(bytes, numbers);
  if (elementSize(type) == 0) return;
  ByteReader in(bytes, isBigEndian);
  if (type < 'a') return numbers.push_back(in.number(type));
  const std::size_t count = in.next<std::uint32_t>();
  const bool isCompressed = in.next<std::uint32_t>() != 0;
  in.skip(4);
  std::string unpacked;
  if (isCompressed && count > 0) {
    // Deflate cannot expand by more, whatever length is stated.
    constexpr std::size_t kMaxDeflateRatio = 1032;
    unpacked.resize(std::min(count * elementSize(type), kMaxDeflateRatio * in.rest.size()));
    uLongf size = unpacked.size();
    const int status = uncompress(reinterpret_cast<Bytef*>(unpacked.data()), &size,
                                  reinterpret_cast<const Bytef*>(in.rest.data()), in.rest.size());
    in.rest = {unpacked.data(), status == Z_OK ? size : 0};
  }
  if (in.rest.size() < count * elementSize(type)) throw InputError("an array of numbers in it is damaged");
  numbers.reserve(numbers.size() + count);
  for (std::size_t i = 0; i < count; ++i) numbers.push_back(in.number(type));
}

std::string Value::key() const {
  if (type == 'L') return std::to_string(ByteReader(bytes, isBigEndian).next<std::int64_t>());
  return type == 'I' ? std::to_string(ByteReader(bytes, isBigEndian).next<std::int32_t>())
                     : std::string(bytes);
}

const Record& Record::operator[](std::string_view child) const {
  static const Record kNothing;
  const auto found = std::ranges::find(children, child, &Record::name);
  return found != children.end() ? *found : kNothing;
}

std::string_view Record::text(std::size_t index) const {
  return index < values.size() && values[index].isString() ? values[index].bytes : "";
}

std::vector<double> Record::numbers() const {
  std::vector<double> all;
  for (const Value& value : values) value.appendNumbers(all);
  return all;
}

std::vector<std::int32_t> Record::indices() const {
  const std::vector<double> all = numbers();
  std::vector<std::int32_t> converted(all.size());
  std::ranges::transform(all, converted.begin(), toIndex);
  return converted;
}

double Record::number(double fallback) const {
  const std::vector<double> all = numbers();
  return all.empty() || !std::isfinite(all[0]) ? fallback : all[0];
}

Record parse(std::string_view bytes) {
  Record root;
  if (bytes.starts_with(kMagic.substr(0, kMagic.find("  ")))) {
    for (BinaryParser parser(bytes); parser.addRecord(root, 0);) continue;
  } else {
    TextParser(bytes).addRecords(root, 0);
  }
  return root;
}

}  // namespace ssao::helper::fbx
