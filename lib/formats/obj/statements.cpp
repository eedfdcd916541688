#include "formats/obj/statements.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

bool isDigit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Returns the length in bytes of the whitespace character at the start of `text`, or 0 if there is none.
/// Control characters count as whitespace, because NUL and Ctrl-Z pad the end of some old files.
std::size_t blankLength(std::string_view text) {
  const auto first = static_cast<unsigned char>(text.front());
  if (first <= ' ') return 1;
  if (first < 0x80) return 0;
  // These are the no-break, narrow no-break, thin, zero-width and ideographic spaces and the byte-order mark
  // in UTF-8, and the no-break space in Latin-1.
  for (const std::string_view blank :
       {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x8B", "\xE3\x80\x80", "\xEF\xBB\xBF", "\xA0"}) {
    if (text.starts_with(blank)) return blank.size();
  }
  return 0;
}

std::string_view takeWord(std::string_view& text) {
  while (!text.empty() && blankLength(text) > 0) text.remove_prefix(blankLength(text));
  std::size_t length = 0;
  // Latin-1's no-break space is also the last byte of some UTF-8 letters.
  const auto insideLetter = [&] {
    return length > 0 && text[length] == '\xA0' && (text[length - 1] & 0x80) != 0;
  };
  while (length < text.size() && (blankLength(text.substr(length)) == 0 || insideLetter())) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

std::string_view takeLine(std::string_view& text) {
  std::size_t length = 0;
  while (length < text.size() && text[length] != '\n' && text[length] != '\r') ++length;
  const std::string_view line = text.substr(0, length);
  text.remove_prefix(length);
  for (const std::string_view ending : {"\r\r\n", "\r\n", "\n", "\r"}) {
    if (text.starts_with(ending)) {
      text.remove_prefix(ending.size());
      break;
    }
  }
  return line;
}

/// Returns whether the first line of `text` starts with a common keyword. Such a line is not a continuation,
/// even if the line before it ends in a backslash, as a name or a Windows path may.
bool startsStatement(std::string_view text) {
  constexpr std::array kKeywords = {"v",      "vt",     "vn",     "f",  "g",      "o",    "s",
                                    "usemtl", "mtllib", "newmtl", "kd", "map_kd", "map_d"};
  std::string_view line = takeLine(text);
  const std::string word = asciiLower(takeWord(line));
  return std::find(kKeywords.begin(), kKeywords.end(), word) != kKeywords.end();
}

/// Returns whether the comma in a number such as "1,234" could be a thousands separator.
bool couldBeThousands(std::string_view word) {
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  const std::size_t comma = word.find(',');
  return comma >= 1 && comma <= 3 && word.size() == comma + 4 && word[0] != '0' &&
         std::all_of(word.begin() + comma + 1, word.end(), isDigit);
}

/// Splits a list of numbers into words, without the commas and semicolons that only separate them.
std::vector<std::string> numberWords(std::string_view arguments) {
  std::vector<std::string> words = splitWords(replaceAll(std::string(arguments), ";", " "));
  for (std::string& word : words) {
    if (word.ends_with(',')) word.pop_back();
  }
  std::erase(words, "");
  return words;
}

}  // namespace

std::size_t lineNumber(std::string_view text, const char* where) {
  std::size_t line = 1;
  for (text = text.substr(0, where - text.data()); !text.empty(); ++line) takeLine(text);
  return line;
}

Statement takeStatement(std::string_view& text) {
  std::string_view line = takeLine(text);
  std::string_view keyword = takeWord(line);
  if (keyword.starts_with('#')) return {};
  if (keyword.ends_with('\\') && trim(line).empty()) {
    keyword.remove_suffix(1);
    line = "\\";
  }
  std::string arguments;
  while (trim(line).ends_with('\\') && withoutComment(line) == trim(line)) {
    arguments.append(trim(line.substr(0, line.rfind('\\')))).append(" ");
    line = startsStatement(text) ? "" : takeLine(text);
  }
  arguments.append(trim(line));
  std::string_view trimmed = arguments;
  while (!trimmed.empty() && blankLength(trimmed) > 0) trimmed.remove_prefix(blankLength(trimmed));
  while (!trimmed.empty() && static_cast<unsigned char>(trimmed.back()) <= ' ') trimmed.remove_suffix(1);
  return {asciiLower(keyword), std::string(trimmed)};
}

std::vector<std::string> splitWords(std::string_view text) {
  std::vector<std::string> words;
  for (auto word = takeWord(text); !word.empty(); word = takeWord(text)) words.emplace_back(word);
  return words;
}

NumberList readNumbers(std::string_view arguments, std::size_t minCount) {
  // Strip a trailing comment. The '#' in a number such as "1.#QNAN" does not start one.
  std::size_t comment = arguments.find('#');
  while (comment != kNone && comment >= 2 && spellsNonFinite(arguments.substr(comment - 2, 3))) {
    comment = arguments.find('#', comment + 1);
  }
  arguments = trim(arguments.substr(0, comment));

  NumberList list;
  list.hasDecimalPoint = arguments.find('.') != kNone;
  std::vector<std::string> words = numberWords(arguments);
  const bool hasInnerComma = std::any_of(words.begin(), words.end(),
                                         [](const std::string& word) { return word.find(',') != kNone; });
  if (hasInnerComma && (words.size() < minCount || (words.size() == 1 && list.hasDecimalPoint))) {
    // There are too few words, so the commas must separate numbers. But if that gives more numbers than
    // needed, some could be decimal commas after all.
    words = numberWords(replaceAll(std::string(arguments), ",", " "));
    const bool hasBlanks = numberWords(arguments).size() > 1;
    if (!list.hasDecimalPoint && (words.size() > minCount || hasBlanks)) {
      list.problem = fmt::format(
          "'{}' is ambiguous: its commas could separate numbers or be decimal commas; "
          "write decimal points, with blanks between the numbers",
          excerpt(arguments));
      return list;
    }
  }
  for (const std::string& word : words) {
    const auto value = readNumber(word);
    if (!value) {
      const bool grouped = word.find(',') != kNone && isDigit(word.back());
      list.problem =
          fmt::format("'{}' is not a number{}", excerpt(word),
                      grouped ? "; write it with a decimal point and no thousands separators" : "");
      return list;
    }
    if (couldBeThousands(word)) list.maybeThousands = word;
    list.values.push_back(*value);
  }
  if (list.values.size() < minCount) {
    list.problem =
        fmt::format("expected {}, found '{}'", formatCount(minCount, "number"), excerpt(arguments));
  }
  return list;
}

}  // namespace ssao
