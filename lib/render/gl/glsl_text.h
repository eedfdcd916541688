// Reads the few facts from GLSL source that the driver cannot report, or that are needed before compiling. It
// works on tokens, and does not run the preprocessor.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ssao::gl {

/// Splits source into identifiers, numbers and single punctuation characters, and drops its comments. Each
/// token points into `source`.
std::vector<std::string_view> tokeniseGlsl(std::string_view source);

/// A uniform that a shader declares outside a block.
struct DeclaredUniform {
  std::string type;
  std::string name;
  bool hasInitialiser = false;
};

std::vector<DeclaredUniform> findDeclaredUniforms(std::string_view source);

/// Returns the inputs that a fragment shader reads, and that the vertex shader does not even mention.
std::vector<std::string> findUnwrittenInputs(std::string_view vertexSource, std::string_view fragmentSource);

/// Returns whether the source gives `name` a meaning of its own, as a macro or a numeric variable, that a
/// macro of the same name from outside would clash with.
bool declaresOwnConstant(std::string_view source, std::string_view name);

}  // namespace ssao::gl
