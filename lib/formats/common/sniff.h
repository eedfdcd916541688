// Guesses what kind of file some bytes are, so that an unsupported file gets a helpful error message.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ssao {

/// Returns whether the bytes contain OBJ or MTL statements. Other formats use this to rule out an OBJ file
/// that starts with their signature by chance, for example in a name or in a title that lacks its '#'.
bool isWavefrontText(std::string_view bytes);

/// Returns whether the bytes are binary data of no kind that describeForeignFile() can name.
bool isUnknownBinary(std::string_view bytes);

/// Describes a file that no reader recognises, as in "it seems to be a Blender file; export it as glTF or
/// OBJ". Returns nothing if the bytes could be OBJ or MTL text.
std::optional<std::string> describeForeignFile(std::string_view bytes);

}  // namespace ssao
