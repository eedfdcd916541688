#pragma once

#include <map>
#include <string_view>

namespace ssao {

/// The shaders and page templates that the build put into the program, by file name.
const std::map<std::string_view, std::string_view>& embeddedFiles();

}  // namespace ssao
