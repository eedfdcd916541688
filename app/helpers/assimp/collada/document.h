#pragma once

#include <map>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ssao::helper::collada {

using Element = pugi::xml_node;

class Document {
 public:
  /// Throws Refusal.
  explicit Document(std::string_view text);

  [[nodiscard]] Element root() const { return xml_.document_element(); }

  /// The element of a kind that an id or a "#id" stands for. Real files use one id for things of several
  /// kinds.
  [[nodiscard]] Element find(std::string_view tag, std::string_view url) const;

  /// The <source> of an <input>. Ids are not always unique, so one of the same mesh or skin goes first.
  [[nodiscard]] Element findSource(Element input) const;

 private:
  pugi::xml_document xml_;
  std::map<std::pair<std::string_view, std::string>, Element> byId_;
};

inline std::string_view tagName(Element element) {
  return element.name();
}

inline std::string_view attribute(Element element, const char* name) {
  return element.attribute(name).value();
}

/// The first of a kind, at any depth.
Element findDescendant(Element ancestor, std::string_view tag);

/// Calls `visit` with each run of characters between blanks.
template <typename Visit>
void forEachWord(std::string_view text, const Visit& visit) {
  for (std::size_t start = 0, end = 0; end <= text.size(); ++end) {
    if (end < text.size() && static_cast<unsigned char>(text[end]) > ' ') continue;
    if (end > start) visit(text.substr(start, end - start));
    start = end + 1;
  }
}

/// Exporters write decimal commas in some locales. A word that is no number gives NaN.
std::vector<double> parseNumbers(std::string_view text);

}  // namespace ssao::helper::collada
