// Base64 encoding and decoding.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ssao {

std::string encodeBase64(std::string_view bytes);

/// Decodes base64 in the standard or the URL-safe alphabet. Whitespace and missing padding are accepted.
/// Returns nothing if the text has any other character.
std::optional<std::string> decodeBase64(std::string_view text);

}  // namespace ssao
