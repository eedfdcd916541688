#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace ssao {

/// Keeps its keys in the order they were added. Include <nlohmann/json.hpp> to use one.
using Json = nlohmann::ordered_json;

/// Throws Json::parse_error. Calling this in place of Json::parse() spares a file from compiling the parser.
Json parseJson(std::string_view text);

/// ASCII on one line. Bytes that are not UTF-8, as file names may hold, become U+FFFD.
std::string compactJson(const Json& document);

/// Indented, with a final newline.
std::string prettyJson(const Json& document);

}  // namespace ssao
