#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ssao::gl {

/// Values for #define, by name.
using Defines = std::map<std::string, int>;

/// A shader with its includes and defines in place.
struct ShaderText {
  std::string code;
  std::vector<std::string> origins;  ///< "file:line" for each line of the code.

  /// A compiler's log with its line numbers turned into files and lines.
  [[nodiscard]] std::string translateLog(const std::string& log) const;
};

/// The embedded shaders, with any of them replaced by the file of the same name in a folder.
class ShaderSources {
 public:
  /// Throws FileError if the folder cannot be read, or replaces nothing.
  explicit ShaderSources(const std::filesystem::path& folder = {});

  /// Throws FileError if an include is missing or circular.
  [[nodiscard]] ShaderText assemble(const std::string& name, const Defines& defines) const;

  [[nodiscard]] bool hasFolder() const { return hasFolder_; }

  /// Of the files that differ from the embedded ones; empty if none does.
  [[nodiscard]] const std::string& changesHash() const { return changesHash_; }

 private:
  struct Source {
    std::string label;
    std::string text;
  };

  void append(const Source& source, const Defines& defines, int depth, ShaderText& out) const;

  std::map<std::string, Source> sources_;
  bool hasFolder_;
  std::string changesHash_;
};

}  // namespace ssao::gl
