#pragma once

#include <string>
#include <string_view>

#include "core/base/json.h"

// Users' text on its way into reports, where it must stay text.

namespace ssao {

/// Safe in an XML element or a quoted attribute.
std::string escapeXml(std::string_view text);

/// One CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string escapeCsvField(std::string_view text);

/// An embedded page template with the shared style sheet, and with `data` for its script to read.
std::string renderHtmlPage(std::string_view name, const Json& data);

}  // namespace ssao
