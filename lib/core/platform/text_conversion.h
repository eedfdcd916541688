// Text conversions that need the C library's tables: other encodings to UTF-8, and upper to lower case.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace ssao {

/// Converts `bytes` to UTF-8 from `encoding`, which is a name that iconv knows. An invalid code unit of
/// `unitSize` bytes becomes '?'. Returns nothing if the encoding is unknown, or if a code unit is invalid and
/// `unitSize` is 0.
std::optional<std::string> convertToUtf8(std::string_view bytes, const char* encoding, std::size_t unitSize);

/// Returns the lower-case form of a Unicode code point. Letters beyond ASCII need the system's C.UTF-8
/// locale.
char32_t lowerCaseCodePoint(char32_t code);

}  // namespace ssao
