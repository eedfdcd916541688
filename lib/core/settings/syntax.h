// Parses and formats the values of settings and flags. There is one Syntax for each type of value, such as a
// length, a colour or a choice among names.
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

namespace ssao {

/// The type of a value, for code that converts it to or from JSON, TOML or Python.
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
  File,
  ShaderFolder,
  ShaderParameter  ///< The value of a uniform or of a macro.
};

/// Describes a syntax to users, in help, error messages and shell completions.
struct SyntaxInfo {
  ValueKind kind = ValueKind::Number;
  std::string placeholder;  ///< Stands for the value in the help, such as "X,Y,Z".
  std::string expected;     ///< Describes the valid values, such as "a number from 1 to 170".
  std::vector<std::string> choices = {};
};

/// Throws a UsageError that names the flag, says which values it takes, and quotes the invalid `text`.
[[noreturn]] void throwInvalidValue(std::string_view flag, const SyntaxInfo& info, std::string_view text);

/// Converts values of type T from and to text. `parse` returns nothing if the text is invalid.
template <typename T>
struct Syntax {
  SyntaxInfo info;
  std::function<std::optional<T>(std::string_view)> parse;
  std::function<std::string(const T&)> format;

  /// Parses `text`, or throws a UsageError that names `flag`.
  [[nodiscard]] T read(std::string_view flag, std::string_view text) const {
    std::optional<T> value = parse(text);
    if (!value) throwInvalidValue(flag, info, text);
    return *value;
  }
};

/// Separates the lights within one value. It cannot be a comma, because each light contains commas.
inline constexpr char kLightSeparator = '/';
/// Separates the globs within one value. It is a newline, because a name may contain any printable character.
inline constexpr char kGlobSeparator = '\n';

namespace syntax {

/// Accepts true, on, yes or 1, and false, off, no or 0.
Syntax<bool> onOff();
Syntax<double> number(double min, double max, std::string placeholder = "N");
Syntax<int> integer(int min, int max);
/// Accepts any unsigned 32-bit integer.
Syntax<std::uint32_t> seed();
/// Accepts a number in scene units, or a percentage such as "5%". The lower limit `min` applies to both
/// forms.
Syntax<Length> length(double min);
Syntax<Triple> point();
/// Accepts the 12 numbers of a camera-to-world matrix, which may be scaled but not sheared or mirrored.
Syntax<Pose> pose();
Syntax<Intrinsics> intrinsics();
Syntax<Size> size();
/// Accepts an sRGB colour as "#rrggbb" or a name, or a linear one as "R,G,B". The result is always linear.
Syntax<Triple> linearColour();
/// Accepts "transparent", "environment", or a colour, which is kept as given and not linearised.
Syntax<Background> background();
Syntax<std::array<double, 2>> attenuation();
/// Accepts "none", or point lights that are joined by kLightSeparator.
Syntax<std::vector<Light>> lights();
/// Accepts "none", or directional lights that are joined by kLightSeparator.
Syntax<std::vector<Light>> suns();
/// Accepts a comma-separated list of any passes. Help and completions list only the passes that have this
/// `availability` or RenderAndBake.
Syntax<std::vector<Pass>> passes(PassInfo::Availability availability);
Syntax<std::filesystem::path> folder();
/// Accepts "none", or glob patterns that are joined by kGlobSeparator.
Syntax<std::vector<std::string>> globs();
Syntax<Plate> plate();
/// Accepts an axis and a length that may be negative, such as "y=50%" or "-x=-2".
Syntax<Section> section();
/// Accepts the name of a built-in environment map, or a file's path.
Syntax<std::string> environment();
/// Accepts any text that is not empty. The arguments become the fields of its SyntaxInfo.
Syntax<std::string> name(std::string placeholder, std::string expected);

/// Accepts one of `names`, in any letter case. The names must be in the order of the enumerators.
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

/// Extends a syntax with a `word` that stands for an empty optional.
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

/// Returns the name that --pass has for the pass.
std::string passName(Pass pass);

}  // namespace ssao
