#pragma once

#include <string>
#include <string_view>

namespace ssao {

/// "%20" becomes a blank.
std::string decodePercentEscapes(std::string_view name);

}  // namespace ssao
