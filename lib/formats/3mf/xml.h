// A streaming XML parser for the parts of a 3MF package, built on expat.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

namespace ssao::threemf {

/// The start tag of an XML element. Namespace prefixes are stripped from element and attribute names, because
/// slicers often do not declare them.
class Element {
 public:
  /// Wraps expat's arguments. `pairs` is a null-terminated array of alternating attribute names and values.
  Element(const char* qualifiedName, const char** pairs, std::size_t level);

  /// Returns an attribute's value, or an empty string if the attribute is absent.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;

  std::string_view name;
  std::size_t depth;  ///< The nesting depth, which is 1 for the root element.

 private:
  const char** pairs_;
};

/// The callbacks of an XmlParser. onText is optional, and may receive one run of text in several calls.
struct XmlHandler {
  std::function<void(const Element&)> onElement;
  std::function<void(std::string_view text)> onText = {};
};

/// Parses XML that arrives in blocks. Syntax errors, and ReadErrors that the handler throws, are thrown as
/// ReadErrors with the line number.
class XmlParser {
 public:
  /// Creates a parser. `handler` must outlive it.
  explicit XmlParser(const XmlHandler& handler);
  XmlParser(const XmlParser&) = delete;
  XmlParser& operator=(const XmlParser&) = delete;
  ~XmlParser();

  void feed(std::string_view text, bool isLast);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ssao::threemf
