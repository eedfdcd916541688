#include "core/base/encoding.h"

#include <algorithm>

#include "core/platform/text_conversion.h"

namespace ssao {
namespace {

using namespace std::string_view_literals;

/// Removes one UTF-8 character from the front of `text`, and returns its code point. If the character is
/// malformed, it returns nothing and leaves `text` unchanged.
std::optional<char32_t> takeCodePoint(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) {
    text.remove_prefix(1);
    return lead;
  }
  if (lead < 0xC2 || lead > 0xF4) return std::nullopt;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (text.size() < length) return std::nullopt;
  char32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0U) != 0x80) return std::nullopt;
    code = code << 6U | (next & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  if (overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return std::nullopt;
  text.remove_prefix(length);
  return code;
}

/// Guesses whether text with no byte-order mark is UTF-16, with the high byte of each code unit at offset
/// `highByte`. Mostly ASCII text has a zero in every other byte as UTF-16, and almost no zeros in other
/// encodings.
bool looksLikeUtf16(std::string_view bytes, std::size_t highByte) {
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 256);
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    if (bytes[2 * i + highByte] != 0) continue;
    if (bytes[2 * i + 1 - highByte] == 0) return false;
    ++ascii;
  }
  return units > 1 && 2 * ascii > units;
}

/// Guesses the legacy code page of a text from its bytes above 0x7F. Western text has single accented letters
/// among ASCII ones, whereas Cyrillic has whole words of bytes from 0xC0 up. Common Chinese characters are
/// byte pairs that start with 0xA1 to 0xD7, and common Japanese ones start with 0x81 to 0x9F.
const char* guessCodePage(std::string_view text) {
  double nonAsciiBytes = 0;
  double nonAsciiRuns = 0;
  double chineseBytes = 0;
  double japaneseBytes = 0;
  const auto at = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (at(i) < 0x80) continue;
    nonAsciiRuns += i == 0 || at(i - 1) < 0x80 ? 1 : 0;
    const bool isChinese = at(i) >= 0xA1 && at(i) <= 0xD7 && at(i + 1) >= 0xA1;
    const bool isJapanese = at(i) >= 0x81 && at(i) <= 0x9F && at(i + 1) >= 0x40;
    chineseBytes += isChinese ? 2 : 0;
    japaneseBytes += isJapanese ? 2 : 0;
    nonAsciiBytes += isChinese || isJapanese ? 2 : 1;
    i += isChinese || isJapanese ? 1 : 0;
  }
  // A two-byte encoding must explain most of the non-ASCII bytes, and the whole text must be valid in it.
  const auto isValidIn = [&](const char* page) {
    return nonAsciiBytes >= 4 && convertToUtf8(text, page, /*unitSize=*/0);
  };
  if (chineseBytes > 0.85 * nonAsciiBytes && isValidIn("GB18030")) return "GB18030";
  if (japaneseBytes > 0.7 * nonAsciiBytes && isValidIn("CP932")) return "CP932";
  const bool hasWholeWords = nonAsciiBytes >= 3 * nonAsciiRuns;
  return hasWholeWords ? "CP1251" : "CP1252";
}

}  // namespace

bool isUtf8(std::string_view text) {
  text.remove_prefix(std::ranges::find_if(text, [](char byte) { return (byte & 0x80) != 0; }) - text.begin());
  while (!text.empty()) {
    if (!takeCodePoint(text)) return false;
  }
  return true;
}

std::optional<std::string> decodeWideText(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return convertToUtf8(bytes, "UTF-32LE", 4);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return convertToUtf8(bytes, "UTF-32BE", 4);
  if (bytes.starts_with("\xFF\xFE") || looksLikeUtf16(bytes, 1)) return convertToUtf8(bytes, "UTF-16LE", 2);
  if (bytes.starts_with("\xFE\xFF") || looksLikeUtf16(bytes, 0)) return convertToUtf8(bytes, "UTF-16BE", 2);
  return std::nullopt;
}

std::string_view withoutByteOrderMark(std::string_view text) {
  while (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  return text;
}

std::string toUtf8(std::string_view text) {
  if (isUtf8(text)) return std::string(text);
  return convertToUtf8(text, "CP1252", 1).value_or("?");
}

std::string toUtf8ByGuess(std::string_view text) {
  if (isUtf8(text)) return std::string(text);
  return convertToUtf8(text, guessCodePage(text), 1).value_or(toUtf8(text));
}

std::vector<std::string> decodeInLegacyCodePages(std::string_view text) {
  std::vector<std::string> readings;
  if (isUtf8(text)) return readings;
  for (const char* page : {"CP1252", "CP1250", "CP1251", "CP932", "CP936", "CP949", "CP950", "CP1253",
                           "CP1254", "CP1257", "CP850", "CP866", "MACINTOSH"}) {
    if (auto reading = convertToUtf8(text, page, 0)) readings.push_back(std::move(*reading));
  }
  return readings;
}

std::string foldCase(std::string_view text) {
  const std::string utf8 = toUtf8(text);
  std::string key;
  for (std::string_view rest = utf8; !rest.empty();) {
    const char32_t lower = lowerCaseCodePoint(*takeCodePoint(rest));
    key.append(reinterpret_cast<const char*>(&lower), sizeof lower);
  }
  return key;
}

std::string printable(std::string_view text) {
  const std::string utf8 = toUtf8(text);
  std::string shown;
  for (std::string_view rest = utf8; !rest.empty();) {
    const char* start = rest.data();
    const char32_t code = *takeCodePoint(rest);
    const bool control = (code < 0x20 && code != '\n' && code != '\t') || (code >= 0x7F && code < 0xA0);
    if (control || code == 0xFFFE || code == 0xFFFF) {
      shown += "\xEF\xBF\xBD";
    } else {
      shown.append(start, rest.data());
    }
  }
  return shown;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kMaxBytes = 120;
  if (text.size() <= kMaxBytes) return printable(text);
  std::size_t length = kMaxBytes;
  // Step back over UTF-8 continuation bytes, so that no character is cut in two.
  while (length > kMaxBytes - 3 && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80) --length;
  return printable(text.substr(0, length)) + "...";
}

}  // namespace ssao
