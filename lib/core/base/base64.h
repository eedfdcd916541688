#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ssao {

std::string encodeBase64(std::string_view bytes);

/// It takes blanks, missing padding and the alphabet for URLs. Nothing for any other character.
std::optional<std::string> decodeBase64(std::string_view text);

}  // namespace ssao
