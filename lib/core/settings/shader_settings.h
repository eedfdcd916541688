// The settings for a user's own shaders: their folder, and the values of their uniforms and macros.
//
// Each uniform and each macro is a setting of its own, named "uniform.NAME" or "define.NAME". So config
// files, recipes, suites and sweep axes treat it like any other setting.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao {

struct Setting;

/// The value of --shader-dir that selects the built-in shaders, and runs them in GLSL.
inline constexpr std::string_view kBuiltInShaders = "builtin";

/// The prefixes of the settings' names, without their dots. They are also the names of the flags.
inline constexpr const char* kUniformPrefix = "uniform";
inline constexpr const char* kDefinePrefix = "define";

struct ShaderSettings {
  std::optional<std::string> folder;  ///< A path, or kBuiltInShaders.
  std::map<std::string, std::string>
      uniforms;  ///< Numbers joined by commas, or the name of a provided input.
  std::map<std::string, std::string> defines;
  /// Whether a uniform or a macro that no shader uses is expected, as in a sweep over several folders. This
  /// field has no flag.
  bool mayBeUnused = false;

  [[nodiscard]] bool hasOwnFolder() const { return folder && *folder != kBuiltInShaders; }
};

/// Returns whether the name starts with "uniform." or "define.".
bool isShaderParameter(std::string_view name);

/// Returns the setting for "uniform.NAME" or "define.NAME", or null if NAME is not a GLSL identifier. The
/// setting is made on first use, and lives as long as the program.
const Setting* findShaderParameter(std::string_view name);

/// Returns the numbers in a uniform's value, or nothing if the value is the name of a provided input.
std::optional<std::vector<double>> parseUniformNumbers(std::string_view value);

}  // namespace ssao
