#include "batch/markup.h"

#include "base/embedded.h"
#include "base/encoding.h"
#include "base/text.h"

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

std::string csvField(std::string_view text) {
  std::string field = printable(text);
  if (trim(field).find_first_of("=+-@") == 0 && !parseNumber(field)) field.insert(0, "'");
  if (field.find_first_of(",;\"\n\t") == std::string::npos) return field;
  return '"' + replaceAll(field, "\"", "\"\"") + '"';
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  text.reserve(bytes.size() / 3 * 4 + 4);
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::string_view group = bytes.substr(start, 3);
    unsigned bits = 0;
    for (std::size_t i = 0; i < 3; ++i)
      bits = bits << 8U | (i < group.size() ? static_cast<unsigned char>(group[i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i) text += i <= group.size() ? kDigits[bits >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

std::string fillPage(std::string_view name, const Json& data) {
  std::string page =
      replaceAll(std::string(embeddedFiles().at(name)), "/*STYLE*/", embeddedFiles().at("report.css"));
  // With no '<' in it, the data cannot end its script element.
  return replaceAll(std::move(page), "/*DATA*/", replaceAll(compactJson(data), "<", "\\u003c"));
}

}  // namespace ssao
