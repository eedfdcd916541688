// Decodes the percent escapes of URLs, which model files use in the names of their textures and buffers.
#pragma once

#include <string>
#include <string_view>

namespace ssao {

/// Replaces each escape such as "%20" with the byte that it stands for. A '%' that starts no valid escape is
/// kept.
std::string decodePercentEscapes(std::string_view name);

}  // namespace ssao
