#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao {

std::string_view trim(std::string_view text);

/// The trimmed pieces between separators. Empty pieces are kept.
std::vector<std::string_view> split(std::string_view text, char separator);

std::string join(const std::vector<std::string>& pieces, std::string_view separator);

/// Adds those that the list does not have yet.
void appendUnique(std::vector<std::string>& all, const std::vector<std::string>& more);

std::string asciiLower(std::string_view text);

std::string replaceAll(std::string text, std::string_view from, std::string_view to);

/// The finite number that fills the whole text, whatever the locale.
std::optional<double> parseNumber(std::string_view text);

/// The shortest text that parseNumber() reads back as exactly this value.
std::string formatNumber(double value);

/// "1 face", "2 faces".
std::string formatCount(std::size_t count, std::string_view noun);

/// "; did you mean 'NAME'?", for the known name that is the fewest edits away.
std::string didYouMean(std::string_view typed, const std::vector<std::string>& known);

/// One word for a POSIX shell.
std::string shellQuote(std::string_view word);

/// Cuts at a '#' that starts a word. One inside a word is part of a name, or of "1.#INF".
std::string_view withoutComment(std::string_view arguments);

std::string_view withoutQuotes(std::string_view name);

}  // namespace ssao
