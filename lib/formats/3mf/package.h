#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

namespace ssao::threemf {

/// The attributes of an XML element, by their names without any namespace.
class Attributes {
 public:
  explicit Attributes(const char** pairs) : pairs_(pairs) {}

  /// Empty if it is absent.
  [[nodiscard]] std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

struct XmlHandler {
  /// Called as each element opens, with its name without any namespace.
  std::function<void(std::string_view name, const Attributes&)> onElement;
  std::function<void(std::string_view prefix, std::string_view uri)> onNamespace = {};
};

/// A ZIP archive in memory. Its faults, and those of its parts, are ReadErrors.
class Package {
 public:
  /// `bytes` must outlive it.
  explicit Package(std::string_view bytes);
  Package(const Package&) = delete;
  Package& operator=(const Package&) = delete;
  ~Package();

  /// Names match whatever their case, leading slash and percent-encoding.
  static std::string keyOf(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const;

  /// The key of the first part whose name ends so; empty if there is none.
  [[nodiscard]] std::string findEnding(std::string_view ending) const;

  std::string read(std::string_view name);

  /// Parses a part as it is unpacked, so that it is never whole in memory.
  void parseXml(std::string_view name, const XmlHandler& handler);

 private:
  void unpack(std::string_view name, const std::function<void(std::string_view)>& take);

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ssao::threemf
