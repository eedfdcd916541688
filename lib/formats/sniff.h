#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ssao {

/// If the bytes are plainly not OBJ or MTL text, what they seem to be: "it seems to be a PLY model; ...".
std::optional<std::string> describeForeignFile(std::string_view bytes);

}  // namespace ssao
