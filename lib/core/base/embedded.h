// Access to the files that are compiled into the program. lib/cmake/embed.cmake generates the definition.
#pragma once

#include <map>
#include <string_view>

namespace ssao {

/// Returns the contents of the built-in shaders and HTML templates, by file name.
const std::map<std::string_view, std::string_view>& embeddedFiles();

}  // namespace ssao
