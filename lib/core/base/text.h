// Small helpers for splitting, parsing and formatting text. None of them depends on the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao {

/// Returns the text without leading and trailing whitespace.
std::string_view trim(std::string_view text);

/// Splits the text at each separator, and trims the pieces. Empty pieces are kept.
std::vector<std::string_view> split(std::string_view text, char separator);

std::string join(const std::vector<std::string>& pieces, std::string_view separator);

/// Appends to `all` each string of `more` that it does not contain yet.
void appendUnique(std::vector<std::string>& all, const std::vector<std::string>& more);

std::string asciiLower(std::string_view text);

std::string replaceAll(std::string text, std::string_view from, std::string_view to);

/// Parses the whole text, apart from surrounding whitespace, as a finite number. Returns nothing if it is not
/// one.
std::optional<double> parseNumber(std::string_view text);

/// Returns the shortest text that parseNumber() reads back as exactly this value.
std::string formatNumber(double value);

/// Returns a count with its noun in the singular or the plural, such as "1 face" or "2 faces".
std::string formatCount(std::size_t count, std::string_view noun);

/// Returns "; did you mean 'NAME'?" for the known name that is closest to `typed`, to be appended to an error
/// message. Returns an empty string if no name is close enough to be a likely typo.
std::string didYouMean(std::string_view typed, const std::vector<std::string>& known);

/// Quotes `word`, if necessary, so that a POSIX shell reads it as one word.
std::string shellQuote(std::string_view word);

/// Returns the trimmed text before the first '#' that starts a word. A '#' inside a word is kept, because it
/// is part of a name or of a number such as "1.#INF".
std::string_view withoutComment(std::string_view arguments);

/// Removes a pair of single or double quotes that encloses the whole name.
std::string_view withoutQuotes(std::string_view name);

}  // namespace ssao
