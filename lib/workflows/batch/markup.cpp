#include "workflows/batch/markup.h"

#include "core/base/embedded.h"
#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao {

std::string escapeXml(std::string_view text) {
  std::string escaped = printable(text);
  for (const auto& [from, to] : {std::pair{"&", "&amp;"},
                                 {"<", "&lt;"},
                                 {">", "&gt;"},
                                 {"\"", "&quot;"},
                                 {"\n", "&#10;"},
                                 {"\t", "&#9;"}}) {
    escaped = replaceAll(std::move(escaped), from, to);
  }
  return escaped;
}

std::string escapeCsvField(std::string_view text) {
  std::string field = printable(text);
  if (trim(field).find_first_of("=+-@") == 0 && !parseNumber(field)) field.insert(0, "'");
  if (field.find_first_of(",;\"\n\t") == std::string::npos) return field;
  return '"' + replaceAll(field, "\"", "\"\"") + '"';
}

std::string renderHtmlPage(std::string_view name, const Json& data) {
  std::string page =
      replaceAll(std::string(embeddedFiles().at(name)), "/*STYLE*/", embeddedFiles().at("report.css"));
  // Escaping every '<' stops a string in the data from closing the script element.
  return replaceAll(std::move(page), "/*DATA*/", replaceAll(compactJson(data), "<", "\\u003c"));
}

}  // namespace ssao
