#include "core/settings/shader_settings.h"

#include <mutex>

#include "core/settings/settings.h"
#include "core/settings/table.h"

namespace ssao {
namespace {

bool isGlslIdentifier(std::string_view name) {
  constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
  return !name.empty() && name.find_first_not_of(kLetters) == std::string_view::npos &&
         (name[0] < '0' || name[0] > '9');
}

/// Returns whether the name can be a uniform, which may be a member of a struct, as in "params.radius".
bool isUniformName(std::string_view name) {
  return name.find(' ') == std::string_view::npos && std::ranges::all_of(split(name, '.'), isGlslIdentifier);
}

/// Returns the one spelling that recipes use for a uniform's value, or nothing if the value is invalid.
std::optional<std::string> normaliseUniformValue(std::string_view text) {
  const auto numbers = parseUniformNumbers(text);
  if (!numbers) return isGlslIdentifier(text) ? std::optional(std::string(text)) : std::nullopt;
  std::vector<std::string> pieces;
  for (const double number : *numbers) pieces.push_back(formatNumber(number));
  return join(pieces, ",");
}

/// Returns a macro's text, or nothing if it would not stay on the line of its #define.
std::optional<std::string> normaliseMacroValue(std::string_view text) {
  const bool isOneLine = text.find_first_of(std::string_view("\n\r\\\0", 4)) == std::string_view::npos;
  return !text.empty() && isOneLine ? std::optional(std::string(text)) : std::nullopt;
}

Setting makeShaderParameter(std::string_view fullName, bool isUniform, const std::string& name) {
  const auto values = isUniform ? &ShaderSettings::uniforms : &ShaderSettings::defines;
  const auto normalise = isUniform ? normaliseUniformValue : normaliseMacroValue;
  return {
      .name = std::string(fullName),
      .group = "Shaders",
      .stage = Stage::Occlusion,
      .help = {},
      .syntax = {.kind = ValueKind::ShaderParameter,
                 .placeholder = "VALUE",
                 .expected = isUniform ? "a number, numbers separated by commas, true, false, or the name "
                                         "of a provided input such as gPosition"
                                       : "one line of text"},
      .tryParse =
          [=](Settings& settings, std::string_view text) {
            const auto value = normalise(trim(text));
            if (value) (settings.shaders.*values)[name] = *value;
            return value.has_value();
          },
      .format =
          [=](const Settings& settings) {
            const auto found = (settings.shaders.*values).find(name);
            return found != (settings.shaders.*values).end() ? found->second : "unset";
          }};
}

}  // namespace

bool isShaderParameter(std::string_view name) {
  const std::string_view prefix = name.substr(0, name.find('.'));
  return prefix != name && (prefix == kUniformPrefix || prefix == kDefinePrefix);
}

const Setting* findShaderParameter(std::string_view name) {
  if (!isShaderParameter(name)) return nullptr;
  const bool isUniform = name.starts_with(kUniformPrefix);
  const std::string glslName(name.substr(name.find('.') + 1));
  if (!(isUniform ? isUniformName(glslName) : isGlslIdentifier(glslName))) return nullptr;
  static std::mutex mutex;
  static std::map<std::string, Setting, std::less<>> known;
  const std::scoped_lock lock(mutex);
  auto found = known.find(name);
  if (found == known.end()) found = known.emplace(name, makeShaderParameter(name, isUniform, glslName)).first;
  return &found->second;
}

std::optional<std::vector<double>> parseUniformNumbers(std::string_view value) {
  std::vector<double> numbers;
  for (const std::string_view piece : split(value, ',')) {
    const auto number = piece == "true" ? 1 : piece == "false" ? 0 : parseNumber(piece);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace ssao
