#include "core/base/text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace ssao {
namespace {

/// Returns the Levenshtein distance between two strings.
std::size_t editDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t substitution = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({substitution, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string_view withoutLeadingDashes(std::string_view word) {
  return word.substr(std::min(word.find_first_not_of('-'), word.size()));
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n\v\f";
  const std::size_t first = text.find_first_not_of(kBlanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlanks) - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  while (true) {
    const std::size_t end = text.find(separator);
    pieces.push_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::string join(const std::vector<std::string>& pieces, std::string_view separator) {
  return fmt::to_string(fmt::join(pieces, separator));
}

void appendUnique(std::vector<std::string>& all, const std::vector<std::string>& more) {
  for (const std::string& one : more) {
    if (std::ranges::count(all, one) == 0) all.push_back(one);
  }
}

std::string asciiLower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string replaceAll(std::string text, std::string_view from, std::string_view to) {
  std::size_t found = text.find(from);
  if (found == std::string::npos) return text;
  std::string replaced;
  std::size_t start = 0;
  for (; found != std::string::npos; found = text.find(from, start)) {
    replaced.append(text, start, found - start).append(to);
    start = found + from.size();
  }
  return replaced.append(text, start);
}

std::optional<double> parseNumber(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  if (error != std::errc() || end != last || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string formatNumber(double value) {
  return fmt::format("{}", value + 0.0);  // Adding zero turns -0 into 0.
}

std::string formatCount(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string didYouMean(std::string_view typed, const std::vector<std::string>& known) {
  if (known.empty()) return {};
  constexpr std::size_t kLongestName = 64;
  const std::string lower = asciiLower(typed.substr(0, kLongestName));
  const std::string_view word = withoutLeadingDashes(lower);
  const auto cost = [&](const std::string& name) {
    const std::size_t edits = editDistance(word, withoutLeadingDashes(name));
    // A part of a name, such as "tolerance" of "tolerance-levels", counts as only one edit away.
    const bool isPart = lower.size() > 3 && name.find(lower) != std::string::npos;
    return std::pair(isPart ? 1 : edits, edits);
  };
  const auto nearest = std::min_element(known.begin(), known.end(),
                                        [&](const auto& a, const auto& b) { return cost(a) < cost(b); });
  // A typo changes about one letter in three at most. A name that is further away would only mislead.
  const std::size_t maxEdits = (word.size() + 1) / 3;
  if (cost(*nearest).first > maxEdits) return {};
  return fmt::format("; did you mean '{}'?", *nearest);
}

std::string shellQuote(std::string_view word) {
  constexpr std::string_view kPlain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:%@";
  if (!word.empty() && word.find_first_not_of(kPlain) == std::string_view::npos) return std::string(word);
  return fmt::format("'{}'", replaceAll(std::string(word), "'", R"('\'')"));
}

std::string_view withoutComment(std::string_view arguments) {
  for (std::size_t at = arguments.find('#'); at != std::string_view::npos; at = arguments.find('#', at + 1)) {
    if (at == 0 || arguments[at - 1] == ' ' || arguments[at - 1] == '\t')
      return trim(arguments.substr(0, at));
  }
  return trim(arguments);
}

std::string_view withoutQuotes(std::string_view name) {
  const bool quoted =
      name.size() >= 2 && (name[0] == '"' || name[0] == '\'') && name.find(name[0], 1) == name.size() - 1;
  return quoted ? name.substr(1, name.size() - 2) : name;
}

}  // namespace ssao
