#include "workflows/batch/markup.h"

#include <fmt/format.h>

#include "core/base/embedded.h"
#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao {
namespace {

/// Returns a run of at least `minLength` backticks that is longer than any run in the text.
std::string backtickFence(std::string_view text, std::size_t minLength) {
  std::string fence(minLength, '`');
  while (text.find(fence) != std::string_view::npos) fence += '`';
  return fence;
}

}  // namespace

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

std::string markdownCode(std::string_view text) {
  const std::string line = replaceAll(printable(text), "\n", " ");
  const std::string fence = backtickFence(line, 1);
  // Markdown removes one blank from each end, which keeps a backtick at an end apart from the fence.
  const bool needsBlanks = line.empty() || fence.size() > 1;
  return fmt::format("{0}{1}{2}{1}{0}", fence, needsBlanks ? " " : "", line);
}

std::string markdownBlock(const std::vector<std::string>& lines) {
  const std::string text = printable(join(lines, "\n"));
  return fmt::format("{0}text\n{1}\n{0}\n", backtickFence(text, 3), text);
}

std::string renderHtmlPage(std::string_view name, const Json& data) {
  std::string page =
      replaceAll(std::string(embeddedFiles().at(name)), "/*STYLE*/", embeddedFiles().at("report.css"));
  // Escaping every '<' stops a string in the data from closing the script element.
  return replaceAll(std::move(page), "/*DATA*/", replaceAll(compactJson(data), "<", "\\u003c"));
}

}  // namespace ssao
