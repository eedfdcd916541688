#include "formats/common/word_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/format.h"

namespace ssao {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

bool isBlank(char letter) {
  return static_cast<unsigned char>(letter) <= ' ';
}

}  // namespace

bool spellsNonFinite(std::string_view word) {
  const std::string lower = asciiLower(word.substr(word.starts_with('-') || word.starts_with('+') ? 1 : 0));
  for (const char* start : {"nan", "qnan", "snan", "inf", "1.#", "1,#", "∞"}) {
    if (lower.starts_with(start)) return true;
  }
  return false;
}

std::optional<double> readNumber(std::string_view word) {
  std::string plain = replaceAll(std::string(word), "−", "-");
  if (spellsNonFinite(plain)) return kNan;
  for (char& letter : plain) {
    if (letter == ',') letter = '.';
    if (letter == 'd' || letter == 'D') letter = 'e';  // Fortran's exponent.
  }
  if (const auto value = parseNumber(plain)) return value;
  // The number may be well formed but outside the range of a double. Underflow gives 0, and overflow NaN.
  double ignored = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), ignored);
  if (error != std::errc::result_out_of_range || end != plain.data() + plain.size()) return std::nullopt;
  return asciiLower(plain).find("e-") != std::string::npos ? 0 : kNan;
}

std::string_view WordReader::next() {
  while (position_ < text_.size() && isBlank(text_[position_])) ++position_;
  const std::size_t start = position_;
  while (position_ < text_.size() && !isBlank(text_[position_])) ++position_;
  return text_.substr(start, position_ - start);
}

double WordReader::number() {
  const std::string_view word = next();
  if (word.empty()) fail("the file is cut short");
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc() && end == word.data() + word.size()) return std::isfinite(value) ? value : kNan;
  const auto unusual = readNumber(word.substr(0, word.find_last_not_of(",;") + 1));
  if (!unusual) fail(fmt::format("'{}' is not a number", excerpt(word)));
  return *unusual;
}

std::string_view WordReader::restOfLine() {
  const std::size_t start = position_;
  position_ = std::min(text_.find_first_of("\r\n", start), text_.size());
  return trim(text_.substr(start, position_ - start));
}

void WordReader::fail(const std::string& cause) const {
  const std::string_view before = text_.substr(0, position_);
  const auto lineFeeds = std::count(before.begin(), before.end(), '\n');
  // A file without any LF may end its lines with CR alone.
  const auto lineEnds = lineFeeds > 0 ? lineFeeds : std::count(before.begin(), before.end(), '\r');
  throw ReadError{.cause = cause, .line = static_cast<std::size_t>(1 + lineEnds)};
}

}  // namespace ssao
