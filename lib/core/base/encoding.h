// Detects the encoding of text from files and file names, and converts it to UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao {

bool isUtf8(std::string_view text);

/// Converts UTF-16 or UTF-32 text to UTF-8. UTF-16 is recognised even without a byte-order mark. Returns
/// nothing for text in any other encoding.
std::optional<std::string> decodeWideText(std::string_view bytes);

/// Returns the text without any UTF-8 byte-order marks at its start.
std::string_view withoutByteOrderMark(std::string_view text);

/// Returns valid UTF-8 unchanged, and converts any other text from Windows-1252.
std::string toUtf8(std::string_view text);

/// Converts a whole file that declares no encoding to UTF-8. Text that is not already UTF-8 is read as
/// GB18030, Shift JIS, Windows-1251 or Windows-1252, whichever its byte pattern suggests.
std::string toUtf8ByGuess(std::string_view text);

/// Returns the text converted to UTF-8 from each common legacy code page in which it is valid. The list is
/// empty if the text is already UTF-8.
std::vector<std::string> decodeInLegacyCodePages(std::string_view text);

/// Returns a key that is equal for names that differ only in case. The key is not readable text.
std::string foldCase(std::string_view text);

/// Returns the text as UTF-8 that is safe for terminals and XML. Control characters other than tab and
/// newline become U+FFFD.
std::string printable(std::string_view text);

/// Returns the start of the text, made printable and cut to a length that suits a message.
std::string excerpt(std::string_view text);

}  // namespace ssao
