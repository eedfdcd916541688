#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao {

bool isUtf8(std::string_view text);

/// The UTF-8 form of text that is UTF-16 or UTF-32, with or without a byte-order mark; else nothing.
std::optional<std::string> decodeWideText(std::string_view bytes);

std::string_view withoutByteOrderMark(std::string_view text);

/// UTF-8 stays as it is; anything else is read as Windows-1252.
std::string toUtf8(std::string_view text);

/// The UTF-8 form of a whole file that states no encoding. Bytes that are not UTF-8 are read as GB18030,
/// Shift JIS, Windows-1251 or Windows-1252, whichever their pattern suggests.
std::string toUtf8ByGuess(std::string_view text);

/// What bytes that are not UTF-8 spell in each of the common legacy code pages.
std::vector<std::string> decodeInLegacyCodePages(std::string_view text);

/// A key that is equal for names that differ only in case.
std::string foldCase(std::string_view text);

/// UTF-8 in which control characters, other than tab and newline, are replaced: safe for terminals and XML.
std::string printable(std::string_view text);

/// A printable piece of a file, cut to a length that suits a message.
std::string excerpt(std::string_view text);

}  // namespace ssao
