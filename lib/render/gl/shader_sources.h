// The source of the shaders: the embedded files, a user's replacements from `--shader-dir`, and the expansion
// of #include and macros.

#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ssao::gl {

/// The macros to define in a shader, by name.
using Defines = std::map<std::string, int>;

/// A shader that is ready to compile, with its includes expanded and its macros defined.
struct ShaderText {
  std::string code;
  std::vector<std::string> origins;  ///< The "file:line" that each line of `code` came from.

  /// Returns a compiler's log with each line number replaced by the original file and line.
  [[nodiscard]] std::string translateLog(const std::string& log) const;
};

/// The embedded shaders, each of which a file of the same name in a folder can replace.
class ShaderSources {
 public:
  /// Reads the replacements in `folder`, unless it is empty. Throws FileError if the folder cannot be read,
  /// or replaces no shader.
  explicit ShaderSources(const std::filesystem::path& folder = {});

  /// Expands the shader `name`, and defines the macros after its #version line. Throws FileError if an
  /// include is missing or circular.
  [[nodiscard]] ShaderText assemble(const std::string& name, const Defines& defines) const;

  [[nodiscard]] bool hasFolder() const { return hasFolder_; }

  /// Returns a hash of the files that differ from the embedded ones, or an empty string if none does.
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
