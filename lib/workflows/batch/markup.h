// Escapes user-supplied text, such as file names, so that XML, CSV, Markdown and HTML reports never treat it
// as markup or code.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/base/json.h"

namespace ssao {

/// Escapes text for use in an XML element or a double-quoted attribute.
std::string escapeXml(std::string_view text);

/// Escapes text as one CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string escapeCsvField(std::string_view text);

/// Returns text as a Markdown code span. Unlike escaping, that also stops GitHub from making links, mentions
/// and emoji out of it.
std::string markdownCode(std::string_view text);

/// Returns lines of text as a fenced Markdown block that none of them can close.
std::string markdownBlock(const std::vector<std::string>& lines);

/// Returns the embedded HTML template `name`, with report.css inlined and `data` inserted for its script.
std::string renderHtmlPage(std::string_view name, const Json& data);

}  // namespace ssao
