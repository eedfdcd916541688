#pragma once

#include <string>
#include <string_view>

namespace ssao {

/// "%20" becomes a blank.
std::string withoutPercentEscapes(std::string_view name);

}  // namespace ssao
