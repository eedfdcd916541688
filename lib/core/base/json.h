// The JSON type of the project, with its parsing and printing.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace ssao {

/// A JSON value whose objects keep their keys in insertion order. Include <nlohmann/json.hpp> to use one.
using Json = nlohmann::ordered_json;

/// Parses JSON text, and throws Json::parse_error if it is invalid. Calling this instead of Json::parse()
/// saves a source file from compiling the parser.
Json parseJson(std::string_view text);

/// Prints a document as ASCII on one line. Bytes that are not UTF-8, which file names may hold, become
/// U+FFFD.
std::string compactJson(const Json& document);

/// Prints a document as indented UTF-8 with a final newline.
std::string prettyJson(const Json& document);

}  // namespace ssao
