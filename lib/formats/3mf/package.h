#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "formats/3mf/xml.h"

struct zip;

namespace ssao::threemf {

/// A ZIP archive in memory. If it was made from a folder that holds the package, names count from that
/// folder. Its faults, and those of its parts, are ReadErrors.
class Package {
 public:
  /// `bytes` must outlive it.
  explicit Package(std::string_view bytes);

  /// Names match whatever their case, leading slash and percent-encoding.
  static std::string normaliseName(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const { return entries_.contains(normaliseName(name)); }
  /// The key of the first part whose name ends so; empty if there is none.
  [[nodiscard]] std::string findPartEndingWith(std::string_view ending) const;

  std::string read(std::string_view name);
  /// Parses a part as it is unpacked, so that it is never whole in memory.
  void parseXml(std::string_view name, const XmlHandler& handler);

 private:
  void stripRootFolder();
  void unpack(std::string_view name, const std::function<void(std::string_view)>& onBlock);

  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::map<std::string, std::uint64_t> entries_;  ///< Their indices, by key.
  std::uint64_t maxUnpackedBytes_;
  std::uint64_t unpackedBytes_ = 0;
};

}  // namespace ssao::threemf
