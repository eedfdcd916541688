#include "render/gl/glsl_text.h"

#include <algorithm>
#include <span>

namespace ssao::gl {
namespace {

bool isGlslDigit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool isGlslWordLetter(char letter) {
  return isGlslDigit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') ||
         (letter >= 'A' && letter <= 'Z');
}

/// Returns the length of the comment that `rest` starts with, or 0 if there is none.
std::size_t glslCommentLength(std::string_view rest) {
  if (rest.starts_with("//")) return std::min(rest.find('\n'), rest.size());
  return rest.starts_with("/*") ? std::min(rest.find("*/", 2), rest.size() - 2) + 2 : 0;
}

/// Adds the uniforms of one declaration, such as "highp float a, b = 2.0;". `tokens` starts after "uniform".
void readUniformDeclaration(std::span<const std::string_view> tokens, std::vector<DeclaredUniform>& found) {
  if (!tokens.empty() && (tokens[0] == "highp" || tokens[0] == "mediump" || tokens[0] == "lowp"))
    tokens = tokens.subspan(1);
  if (tokens.size() < 2 || tokens[1] == "{") return;
  bool expectsName = true;
  int depth = 0;
  for (const std::string_view token : tokens.subspan(1)) {
    if (token == ";") return;
    if (token == "(" || token == "[" || token == "{") ++depth;
    if (token == ")" || token == "]" || token == "}") --depth;
    if (depth > 0) continue;
    if (expectsName && isGlslWordLetter(token[0])) {
      found.push_back({.type = std::string(tokens[0]), .name = std::string(token)});
      expectsName = false;
    } else if (!expectsName) {
      found.back().hasInitialiser |= token == "=";
      expectsName = token == ",";
    }
  }
}

}  // namespace

std::vector<std::string_view> tokeniseGlsl(std::string_view source) {
  std::vector<std::string_view> tokens;
  while (!source.empty()) {
    std::size_t length = glslCommentLength(source);
    if (length == 0) {
      length = 1;
      const bool isNumber = isGlslDigit(source[0]);
      while (isGlslWordLetter(source[0]) && length < source.size() &&
             (isGlslWordLetter(source[length]) || (isNumber && source[length] == '.')))
        ++length;
      if (source[0] > ' ') tokens.push_back(source.substr(0, length));
    }
    source.remove_prefix(length);
  }
  return tokens;
}

std::vector<DeclaredUniform> findDeclaredUniforms(std::string_view source) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(source);
  std::vector<DeclaredUniform> found;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (tokens[i] == "uniform") readUniformDeclaration(std::span(tokens).subspan(i + 1), found);
  }
  return found;
}

std::vector<std::string> findUnwrittenInputs(std::string_view vertexSource, std::string_view fragmentSource) {
  const std::vector<std::string_view> vertex = tokeniseGlsl(vertexSource);
  const std::vector<std::string_view> fragment = tokeniseGlsl(fragmentSource);
  std::vector<std::string> names;
  for (std::size_t i = 0; i + 3 < fragment.size(); ++i) {
    if ((fragment[i] != "in" && fragment[i] != "varying") || fragment[i + 3] != ";") continue;
    const std::string_view name = fragment[i + 2];
    if (std::ranges::count(fragment, name) > 1 && std::ranges::count(vertex, name) == 0)
      names.emplace_back(name);
  }
  return names;
}

bool declaresOwnConstant(std::string_view source, std::string_view name) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(source);
  bool declares = false;
  for (std::size_t i = 2; i < tokens.size(); ++i) {
    if (tokens[i] != name) continue;
    const std::string_view before =
        tokens[i - 1] == "(" && tokens[i - 2] == "defined" ? "defined" : tokens[i - 1];
    // A shader that tests or removes the macro expects it to come from outside.
    if (before == "ifndef" || before == "ifdef" || before == "undef" || before == "defined") return false;
    declares |= before == "define" || before == "int" || before == "uint" || before == "float";
  }
  return declares;
}

}  // namespace ssao::gl
