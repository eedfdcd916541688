// Splits text into words and parses numbers leniently, for all the text formats.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ssao {

/// Returns whether a word starts with one of the many spellings of NaN or infinity, such as "1.#QNAN".
bool spellsNonFinite(std::string_view word);

/// Parses a number that has a decimal point or a decimal comma. Both NaN and infinity give NaN. Returns
/// nothing if the word is not a number.
std::optional<double> readNumber(std::string_view word);

/// Reads the whitespace-separated words of a text. Its errors are ReadErrors with the line number.
class WordReader {
 public:
  /// Starts reading at byte `offset`. Line numbers still count from the start of `text`.
  explicit WordReader(std::string_view text, std::size_t offset = 0) : text_(text), position_(offset) {}

  /// Returns the next word, or an empty string at the end of the text.
  std::string_view next();

  /// Parses the next word as a number. Both NaN and infinity give NaN. Throws ReadError if the word is not a
  /// number.
  double number();

  /// Consumes and returns the rest of the current line, without surrounding whitespace.
  std::string_view restOfLine();

  /// Throws a ReadError for the current line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string_view text_;
  std::size_t position_;
};

}  // namespace ssao
