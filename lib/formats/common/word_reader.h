#pragma once

#include <optional>
#include <string>
#include <string_view>

// What the text formats share.

namespace ssao {

/// Whether it starts like one of the many spellings of NaN and infinity.
bool spellsNonFinite(std::string_view word);

/// A number with a decimal point or a decimal comma. NaN and infinity give NaN.
std::optional<double> readNumber(std::string_view word);

/// The words of a text, between any blanks and line ends. Its faults are ReadErrors with the line.
class WordReader {
 public:
  /// It starts at `offset`; lines count from the start of the text.
  explicit WordReader(std::string_view text, std::size_t offset = 0) : text_(text), position_(offset) {}

  /// Empty at the end of the text.
  std::string_view next();

  double number();

  /// Up to the end of the line, trimmed.
  std::string_view restOfLine();

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string_view text_;
  std::size_t position_;
};

}  // namespace ssao
