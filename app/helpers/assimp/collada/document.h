// A parsed COLLADA file, with look-up by id and small helpers for its XML.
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
  /// Parses the XML. Throws InputError if it is truncated or damaged.
  explicit Document(std::string_view text);

  [[nodiscard]] Element root() const { return xml_.document_element(); }

  /// Returns the element with this tag whose id is `url`, with or without a leading "#". The tag is needed
  /// because real files use one id for elements of several kinds. The result is null if there is none.
  [[nodiscard]] Element find(std::string_view tag, std::string_view url) const;

  /// Returns the <source> that an <input> refers to. Ids are not always unique, so a source in the same mesh
  /// or skin is preferred.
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

/// Returns the first element with this tag at any depth below `ancestor`, or a null element.
Element findDescendant(Element ancestor, std::string_view tag);

/// Calls `visit` with each whitespace-separated word of `text`.
template <typename Visit>
void forEachWord(std::string_view text, const Visit& visit) {
  for (std::size_t start = 0, end = 0; end <= text.size(); ++end) {
    if (end < text.size() && static_cast<unsigned char>(text[end]) > ' ') continue;
    if (end > start) visit(text.substr(start, end - start));
    start = end + 1;
  }
}

/// Parses a list of numbers. It accepts the decimal commas that exporters write in some locales. A word that
/// is not a number gives NaN.
std::vector<double> parseNumbers(std::string_view text);

}  // namespace ssao::helper::collada
