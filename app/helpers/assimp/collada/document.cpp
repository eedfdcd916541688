#include "helpers/assimp/collada/document.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/base/url.h"
#include "helpers/serve.h"

namespace ssao::helper::collada {
namespace {

bool isText(Element node) {
  return node.type() == pugi::node_pcdata || node.type() == pugi::node_cdata;
}

/// Merges an element's text into one node. A comment or a CDATA section splits it into several, and
/// child_value() returns only the first.
void joinText(Element element) {
  Element first = element.first_child();
  if (!isText(first) || !isText(first.next_sibling())) return;
  std::string text = first.value();
  while (isText(first.next_sibling())) {
    text.append(" ").append(first.next_sibling().value());
    element.remove_child(first.next_sibling());
  }
  first.set_value(text.c_str());
}

}  // namespace

Document::Document(std::string_view text) {
  // Claiming UTF-8 leaves the bytes unconverted. The parent process detects the encoding of each name.
  const pugi::xml_parse_result result = xml_.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_trim_pcdata, pugi::encoding_utf8);
  if (text.rfind("</COLLADA") == std::string::npos) throw InputError("the file is cut short");
  if (!result && text.rfind("</COLLADA", result.offset) == std::string::npos) {
    const auto line = 1 + std::count(text.begin(), text.begin() + result.offset, '\n');
    throw InputError(
        fmt::format("its XML is damaged in line {}: {}", line, asciiLower(result.description())));
  }
  static_cast<void>(root().find_node([&](Element element) {
    joinText(element);
    if (element.attribute("id"))
      byId_.try_emplace({element.name(), element.attribute("id").value()}, element);
    return false;
  }));
}

Element Document::find(std::string_view tag, std::string_view url) const {
  url = trim(url.substr(url.starts_with('#') ? 1 : 0));
  for (const std::string& id : {std::string(url), decodePercentEscapes(url)}) {
    if (const auto found = byId_.find({tag, id}); found != byId_.end()) return found->second;
  }
  return {};
}

Element Document::findSource(Element input) const {
  const std::string_view url = attribute(input, "source");
  const Element local = input.parent().parent().find_child_by_attribute(
      "source", "id", url.data() + (url.starts_with('#') ? 1 : 0));
  return local ? local : find("source", url);
}

Element findDescendant(Element ancestor, std::string_view tag) {
  return ancestor.find_node([&](Element element) { return tagName(element) == tag; });
}

std::vector<double> parseNumbers(std::string_view text) {
  std::vector<double> numbers;
  forEachWord(text, [&](std::string_view word) {
    numbers.push_back(
        parseNumber(replaceAll(std::string(word.substr(0, word.find_last_not_of(',') + 1)), ",", "."))
            .value_or(NAN));
  });
  return numbers;
}

}  // namespace ssao::helper::collada
