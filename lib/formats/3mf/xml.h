#pragma once

#include <functional>
#include <memory>
#include <string_view>

namespace ssao::threemf {

/// An XML element as it opens. Names lose their prefixes, which slicers often do not declare.
class Element {
 public:
  Element(const char* qualifiedName, const char** pairs, std::size_t level);

  /// An attribute's value; empty if it is absent.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;

  std::string_view name;
  std::size_t depth;  ///< 1 for the root.

 private:
  const char** pairs_;
};

struct XmlHandler {
  std::function<void(const Element&)> onElement;
  std::function<void(std::string_view text)> onText = {};
};

/// Parses a text in blocks. Its faults and the handler's are ReadErrors with the line.
class XmlParser {
 public:
  /// `handler` must outlive it.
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
