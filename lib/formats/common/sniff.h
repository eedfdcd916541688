#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ssao {

/// Whether it has statements of OBJ or MTL. Text can spell any signature by chance: in a name, or in a title
/// that lacks its '#'.
bool isWavefrontText(std::string_view bytes);

bool isUnknownBinary(std::string_view bytes);

/// If bytes that no reader recognises are plainly not OBJ or MTL text, what they seem to be: "it seems to be
/// an FBX model; ...".
std::optional<std::string> describeForeignFile(std::string_view bytes);

}  // namespace ssao
