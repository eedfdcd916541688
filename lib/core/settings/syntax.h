#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/text.h"
#include "core/settings/values.h"

// How each type of value is spelled as text, in both directions.

namespace ssao {

enum class ValueKind {
  Switch,
  Integer,
  Number,
  Length,
  Choice,
  Tuple,
  Colour,
  Lights,
  Globs,
  Passes,
  Size,
  Folder,
  Name,
  Environment,
  File
};

struct SyntaxInfo {
  ValueKind kind = ValueKind::Number;
  std::string placeholder;  ///< For help: "X,Y,Z".
  std::string expected;     ///< For errors and docs: "a number from 1 to 179".
  std::vector<std::string> choices = {};
};

/// Throws the UsageError that names the flag and its range.
[[noreturn]] void throwInvalidValue(std::string_view flag, const SyntaxInfo& info, std::string_view text);

template <typename T>
struct Syntax {
  SyntaxInfo info;
  std::function<std::optional<T>(std::string_view)> parse;
  std::function<std::string(const T&)> format;

  [[nodiscard]] T read(std::string_view flag, std::string_view text) const {
    std::optional<T> value = parse(text);
    if (!value) throwInvalidValue(flag, info, text);
    return *value;
  }
};

/// Stands between the lights of one value, since each light holds commas.
inline constexpr char kLightSeparator = '/';
/// Stands between the globs of one value, since a name may hold any sign that can be typed.
inline constexpr char kGlobSeparator = '\n';

namespace syntax {

Syntax<bool> onOff();
Syntax<double> number(double min, double max, std::string placeholder = "N");
Syntax<int> integer(int min, int max);
Syntax<std::uint32_t> seed();
Syntax<Length> length(double min);
Syntax<Triple> point();
Syntax<Pose> pose();
Syntax<Intrinsics> intrinsics();
Syntax<Size> size();
Syntax<Triple> linearColour();
Syntax<Background> background();
Syntax<std::array<double, 2>> attenuation();
Syntax<std::vector<Light>> lights();
/// It reads any pass, and offers those that are made in this way.
Syntax<std::vector<Pass>> passes(PassInfo::Availability availability);
Syntax<std::filesystem::path> folder();
Syntax<std::vector<std::string>> globs();
Syntax<Plate> plate();
Syntax<std::string> environment();
Syntax<std::string> name(std::string placeholder, std::string expected);

/// `names` are in the order of the enumerators.
template <typename Enum>
Syntax<Enum> choice(const std::vector<std::string>& names) {
  return {{ValueKind::Choice, join(names, "|"), "one of " + join(names, ", "), names},
          [names](std::string_view text) -> std::optional<Enum> {
            const auto found = std::find(names.begin(), names.end(), asciiLower(text));
            if (found == names.end()) return std::nullopt;
            return static_cast<Enum>(found - names.begin());
          },
          [names](const Enum& value) { return names[static_cast<std::size_t>(value)]; }};
}

/// Adds a word that stands for "no value".
template <typename T>
Syntax<std::optional<T>> orAuto(const Syntax<T>& plain, const std::string& word = "auto") {
  SyntaxInfo info = plain.info;
  info.expected += ", or " + word;
  return {
      info,
      [parse = plain.parse, word](std::string_view text) -> std::optional<std::optional<T>> {
        if (asciiLower(text) == word) return std::optional<T>();
        std::optional<T> value = parse(text);
        if (!value) return std::nullopt;
        return value;
      },
      [format = plain.format, word](const std::optional<T>& value) { return value ? format(*value) : word; }};
}

}  // namespace syntax

std::string passName(Pass pass);

}  // namespace ssao
