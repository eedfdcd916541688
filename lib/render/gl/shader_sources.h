// The source of the shaders: the embedded files, a user's replacements from `--shader-dir`, and the expansion
// of #include and macros.

#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/settings/shader_settings.h"

namespace ssao::gl {

/// The macros to define in a shader, by name.
using Defines = std::map<std::string, int>;

/// A shader that is ready to compile, with its includes expanded and its macros defined.
struct ShaderText {
  std::string code;
  std::vector<std::string> origins;  ///< The "file:line" that each line of `code` came from.
  bool isCustom = false;  ///< Whether the file, or one that it includes, differs from the built-in.

  /// Lowers the number on the #version line to `maxVersion`. Returns the old number if it was higher.
  std::optional<int> lowerVersion(int maxVersion);

  /// Returns a compiler's log with each line number replaced by the original file and line.
  [[nodiscard]] std::string translateLog(const std::string& log) const;
};

/// The embedded shaders, each of which a file of the same name in a folder can replace, together with the
/// user's uniforms and macros.
class ShaderSources {
 public:
  /// Reads the replacements in the folder of the settings, if they name one. Throws FileError if the folder
  /// cannot be read, or replaces no shader.
  explicit ShaderSources(const ShaderSettings& settings = {});

  /// Expands the shader `name`, and defines `defines` and the user's macros after its #version line. Throws
  /// FileError if an include is missing or circular, and UsageError if the user defines one of `defines`.
  [[nodiscard]] ShaderText assemble(const std::string& name, const Defines& defines) const;

  /// Returns the vertex shader `name`, or one that suits `fragment` if that has inputs of its own.
  [[nodiscard]] ShaderText assembleVertexShader(const std::string& name, const ShaderText& fragment,
                                                const Defines& defines) const;

  /// Returns whether the shader is written to the interface of LearnOpenGL's chapter.
  [[nodiscard]] bool isTutorialStyle(const std::string& name) const { return tutorialStyle_.contains(name); }

  /// Returns the path of the user's file for a shader, or the shader's name if it is the built-in one.
  [[nodiscard]] const std::string& label(const std::string& name) const { return sources_.at(name).label; }

  /// Returns whether the shaders that draw the G-buffer may differ from the built-in ones.
  [[nodiscard]] bool changesGeometry() const;

  /// Returns a hash of the files that differ from the embedded ones, or an empty string if none does.
  [[nodiscard]] const std::string& changesHash() const { return changesHash_; }

  /// Returns whether programs that were built from `other` also serve these sources. The values of numeric
  /// uniforms may then still differ.
  [[nodiscard]] bool hasSamePrograms(const ShaderSources& other) const {
    return programKey_ == other.programKey_;
  }

  /// The user's uniforms. They are empty without a folder, since the built-in shaders have none to set.
  [[nodiscard]] const std::map<std::string, std::string>& uniforms() const { return uniforms_; }

  /// Warnings about the user's uniforms and macros that no shader mentions.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  struct Source {
    std::string label;
    std::string text;
    bool isCustom = false;
  };

  void readFolder(const std::filesystem::path& folder);
  void findUnusedParameters(const ShaderSettings& settings);
  void append(const Source& source, int depth, ShaderText& out) const;

  std::map<std::string, Source> sources_;
  std::set<std::string> tutorialStyle_;
  std::map<std::string, std::string> uniforms_;
  std::map<std::string, std::string> defines_;
  std::string changesHash_;
  std::string programKey_;
  std::vector<std::string> warnings_;
};

/// Writes the built-in shaders into a folder, and returns their paths. Throws FileError, before it writes
/// anything, if one of those files exists with other contents.
std::vector<std::filesystem::path> writeBuiltInShaders(const std::filesystem::path& folder);

}  // namespace ssao::gl
