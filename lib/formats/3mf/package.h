// Access to the parts (the files) inside the ZIP archive of a 3MF package, through libzip.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "formats/3mf/xml.h"

struct zip;

namespace ssao::threemf {

/// A ZIP archive in memory. If the package was zipped together with its enclosing folder, part names are
/// relative to that folder. The functions throw ReadError for a faulty archive or part.
class Package {
 public:
  /// Opens the archive. `bytes` must outlive this object.
  explicit Package(std::string_view bytes);

  /// Returns the form in which part names are compared: lower case, without a leading slash or
  /// percent-encoding.
  static std::string normaliseName(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const { return entries_.contains(normaliseName(name)); }
  /// Returns the first normalised part name that ends with `ending`, or an empty string if there is none.
  [[nodiscard]] std::string findPartEndingWith(std::string_view ending) const;

  /// Returns the decompressed bytes of a part.
  std::string read(std::string_view name);
  /// Parses a part as XML while decompressing it, so that the whole part is never in memory.
  void parseXml(std::string_view name, const XmlHandler& handler);

 private:
  /// Removes the enclosing folder from all part names, if the package is not at the root of the archive.
  void stripRootFolder();
  void unpack(std::string_view name, const std::function<void(std::string_view)>& onBlock);

  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::map<std::string, std::uint64_t> entries_;  ///< The index of each ZIP entry, by normalised name.
  std::uint64_t maxUnpackedBytes_;
  std::uint64_t unpackedBytes_ = 0;
};

}  // namespace ssao::threemf
