#include "core/settings/syntax.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <limits>
#include <map>
#include <span>

#include "core/base/encoding.h"
#include "core/base/srgb.h"
#include "core/image/held_images.h"
#include "core/image/image_file.h"
#include "ssao/error.h"

namespace ssao {
namespace {

// The largest values that flags accept.
constexpr double kMaxCoordinate = 1e15;
constexpr double kMaxLength = 1e12;
constexpr double kMaxPercent = 10000;
constexpr double kMaxIntensity = 1e9;

std::optional<double> parseNumberInRange(std::string_view text, double min, double max) {
  const auto value = parseNumber(text);
  return value && *value >= min && *value <= max ? value : std::nullopt;
}

template <typename T>
Syntax<T> integerSyntax(T min, T max) {
  return {{ValueKind::Integer, "N", fmt::format("a whole number from {} to {}", min, max)},
          [=](std::string_view text) -> std::optional<T> {
            const auto value = parseNumberInRange(text, min, max);
            if (!value || *value != std::floor(*value)) return std::nullopt;
            return static_cast<T>(*value);
          },
          [](const T& value) { return std::to_string(value); }};
}

template <std::size_t N>
std::optional<std::array<double, N>> parseTuple(std::span<const std::string_view> pieces, double min,
                                                double max) {
  if (pieces.size() != N) return std::nullopt;
  std::array<double, N> values{};
  for (std::size_t i = 0; i < N; ++i) {
    const auto value = parseNumberInRange(pieces[i], min, max);
    if (!value) return std::nullopt;
    values[i] = *value;
  }
  return values;
}

template <std::size_t N>
std::string formatTuple(const std::array<double, N>& values) {
  std::vector<std::string> pieces;
  pieces.reserve(N);
  for (const double value : values) pieces.push_back(formatNumber(value));
  return join(pieces, ",");
}

/// Parses "#rrggbb", "#rgb" or a colour name into sRGB values from 0 to 1.
std::optional<Triple> parseWebColour(std::string_view text) {
  static const std::map<std::string, std::string> kNames = {
      {"black", "000000"}, {"white", "ffffff"},  {"grey", "808080"},   {"gray", "808080"},
      {"red", "ff0000"},   {"green", "008000"},  {"blue", "0000ff"},   {"yellow", "ffff00"},
      {"cyan", "00ffff"},  {"orange", "ffa500"}, {"magenta", "ff00ff"}};
  std::string digits = asciiLower(text);
  if (const auto named = kNames.find(digits); named != kNames.end()) digits = named->second;
  if (digits.starts_with('#')) {
    digits.erase(0, 1);
    if (digits.size() == 3) digits = {digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]};
  }
  unsigned packed = 0;
  const char* last = digits.data() + digits.size();
  if (digits.size() != 6 || std::from_chars(digits.data(), last, packed, 16).ptr != last) return std::nullopt;
  return Triple{(packed >> 16U) / 255.0, (packed >> 8U & 255U) / 255.0, (packed & 255U) / 255.0};
}

/// Parses "R,G,B", or one number for a grey. Each value is from 0 to 1.
std::optional<Triple> parseChannels(std::string_view text) {
  if (const auto grey = parseNumberInRange(text, 0, 1)) return Triple{*grey, *grey, *grey};
  return parseTuple<3>(split(text, ','), 0, 1);
}

std::string formatBackground(const Background& background) {
  if (!background.image.empty()) return background.image;
  if (background.transparent) return "transparent";
  if (background.isEnvironment) return "environment";
  std::string hex = "#";
  for (const double value : background.pixel) hex += fmt::format("{:02x}", std::lround(value * 255));
  // The hexadecimal form is used only if it reads back as exactly the same colour.
  return parseWebColour(hex) == background.pixel ? hex : formatTuple(background.pixel);
}

/// Parses "X,Y,Z[,R,G,B[,RANGE]]". A colon may stand in for any comma.
std::optional<Light> parseLight(std::string_view text) {
  const std::string commasOnly = replaceAll(std::string(text), ":", ",");
  const std::vector<std::string_view> fields = split(commasOnly, ',');
  if (fields.size() != 3 && fields.size() != 6 && fields.size() != 7) return std::nullopt;
  const std::span pieces(fields);
  const auto position = parseTuple<3>(pieces.first(3), -kMaxCoordinate, kMaxCoordinate);
  const auto color =
      fields.size() == 3 ? Light().color : parseTuple<3>(pieces.subspan(3, 3), 0, kMaxIntensity);
  const auto range = fields.size() == 7 ? parseNumberInRange(fields[6], 0, kMaxCoordinate) : std::nullopt;
  if (!position || !color || (fields.size() == 7 && !range)) return std::nullopt;
  return Light{*position, *color, range};
}

std::string formatLights(const std::vector<Light>& lights) {
  std::vector<std::string> pieces;
  pieces.reserve(lights.size());
  for (const Light& light : lights) {
    pieces.push_back(formatTuple(light.position) + "," + formatTuple(light.color) +
                     (light.range ? "," + formatNumber(*light.range) : ""));
  }
  return lights.empty() ? "none" : join(pieces, {&kLightSeparator, 1});
}

/// Returns whether the pose's axes are perpendicular and right-handed. The test has a tolerance because files
/// round their matrices, and ignores the axes' lengths because some programs leave a scale in them.
bool isRigidUpToScale(const Pose& pose) {
  const auto column = [&](int i) { return glm::normalize(glm::dvec3(pose[i], pose[4 + i], pose[8 + i])); };
  const double determinant = glm::dot(glm::cross(column(0), column(1)), column(2));
  return determinant > 0.9999;  // It is exactly 1 for a rotation.
}

const Syntax<Pass>& singlePassSyntax() {
  static const auto kSyntax = [] {
    std::vector<std::string> names;
    names.reserve(kPasses.size());
    for (const PassInfo& pass : kPasses) names.emplace_back(pass.name);
    return syntax::choice<Pass>(names);
  }();
  return kSyntax;
}

}  // namespace

void throwInvalidValue(std::string_view flag, const SyntaxInfo& info, std::string_view text) {
  throw UsageError(fmt::format("--{} must be {}, not '{}'", flag, info.expected,
                               text.size() > 200 ? excerpt(text) : text));
}

std::string passName(Pass pass) {
  return passInfo(pass).name;
}

namespace syntax {

Syntax<bool> onOff() {
  return {{ValueKind::Switch, "", "true or false"},
          [](std::string_view text) -> std::optional<bool> {
            const std::string word = asciiLower(text);
            if (word == "true" || word == "on" || word == "yes" || word == "1") return true;
            if (word == "false" || word == "off" || word == "no" || word == "0") return false;
            return std::nullopt;
          },
          [](const bool& on) { return std::string(on ? "true" : "false"); }};
}

Syntax<double> number(double min, double max, std::string placeholder) {
  return {{ValueKind::Number, std::move(placeholder), fmt::format("a number from {} to {}", min, max)},
          [=](std::string_view text) { return parseNumberInRange(text, min, max); },
          formatNumber};
}

Syntax<int> integer(int min, int max) {
  return integerSyntax(min, max);
}

Syntax<std::uint32_t> seed() {
  return integerSyntax<std::uint32_t>(0, std::numeric_limits<std::uint32_t>::max());
}

Syntax<Length> length(double min) {
  return {{ValueKind::Length, "LENGTH",
           fmt::format("a length from {} to {:g} in scene units, or a percentage of the diagonal up to {}%",
                       min, kMaxLength, kMaxPercent)},
          [=](std::string_view text) -> std::optional<Length> {
            const bool percent = text.ends_with('%');
            if (percent) text.remove_suffix(1);
            const auto value = parseNumberInRange(text, min, percent ? kMaxPercent : kMaxLength);
            if (!value) return std::nullopt;
            return Length{*value, percent};
          },
          [](const Length& value) { return formatNumber(value.value) + (value.percent ? "%" : ""); }};
}

Syntax<Triple> point() {
  return {
      {ValueKind::Tuple, "X,Y,Z", fmt::format("X,Y,Z, each from -{0:g} to {0:g}", kMaxCoordinate)},
      [](std::string_view text) { return parseTuple<3>(split(text, ','), -kMaxCoordinate, kMaxCoordinate); },
      formatTuple<3>};
}

Syntax<Pose> pose() {
  return {{ValueKind::Tuple, "MATRIX", "the 12 numbers of three rows that hold a rotation and a translation"},
          [](std::string_view text) {
            const auto pose = parseTuple<12>(split(text, ','), -kMaxCoordinate, kMaxCoordinate);
            return pose && isRigidUpToScale(*pose) ? pose : std::nullopt;
          },
          formatTuple<12>};
}

Syntax<Intrinsics> intrinsics() {
  return {{ValueKind::Tuple, "FX,FY,CX,CY",
           "FX,FY,CX,CY in pixels, with focal lengths above 0 that differ by a factor of at most 100"},
          [](std::string_view text) -> std::optional<Intrinsics> {
            const auto values = parseTuple<4>(split(text, ','), -kMaxCoordinate, kMaxCoordinate);
            if (!values) return std::nullopt;
            const auto [fx, fy, cx, cy] = *values;
            const bool isValid = std::min(fx, fy) >= kMinLength &&
                                 std::max(fx, fy) <= 100 * std::min(fx, fy) &&
                                 std::hypot(cx, cy) <= 100 * kMaxImageSide;
            return isValid ? values : std::nullopt;
          },
          formatTuple<4>};
}

Syntax<Size> size() {
  return {{ValueKind::Size, "WxH", fmt::format("WIDTHxHEIGHT, each from 1 to {}", kMaxImageSide)},
          [side = integer(1, kMaxImageSide).parse](std::string_view text) -> std::optional<Size> {
            const std::string spelled = replaceAll(replaceAll(asciiLower(text), "×", "x"), ",", "x");
            const auto sides = split(spelled, 'x');
            if (sides.size() != 2 || !side(sides[0]) || !side(sides[1])) return std::nullopt;
            return Size{*side(sides[0]), *side(sides[1])};
          },
          [](const Size& value) { return fmt::format("{}x{}", value.width, value.height); }};
}

Syntax<Triple> linearColour() {
  return {{ValueKind::Colour, "COLOUR", "#rrggbb, a name such as white, or linear R,G,B from 0 to 1"},
          [](std::string_view text) -> std::optional<Triple> {
            auto colour = parseWebColour(text);
            if (!colour) return parseChannels(text);
            for (double& value : *colour) value = srgbToLinear(value);
            return colour;
          },
          formatTuple<3>};
}

Syntax<Background> background() {
  return {{ValueKind::Colour, "COLOUR",
           "#rrggbb, a name such as white, R,G,B from 0 to 1, an image file, environment, or transparent"},
          [](std::string_view text) -> std::optional<Background> {
            if (asciiLower(text) == "transparent") return Background{.transparent = true};
            if (asciiLower(text) == "environment") return Background{.isEnvironment = true};
            if (isImageName(text) || isHeldImageName(text)) return Background{.image = std::string(text)};
            auto colour = parseWebColour(text);
            if (!colour) colour = parseChannels(text);
            if (!colour) return std::nullopt;
            return Background{*colour};
          },
          formatBackground};
}

Syntax<std::array<double, 2>> attenuation() {
  return {{ValueKind::Tuple, "LINEAR,QUADRATIC",
           fmt::format("LINEAR,QUADRATIC, each from 0 to {:g}", kMaxIntensity)},
          [](std::string_view text) { return parseTuple<2>(split(text, ','), 0, kMaxIntensity); },
          formatTuple<2>};
}

Syntax<std::vector<Light>> lights() {
  return {{ValueKind::Lights, "X,Y,Z[,R,G,B[,RANGE]]",
           fmt::format("up to {} lights as X,Y,Z[,R,G,B[,RANGE]] with R, G and B from 0 to {:g}, none",
                       kMaxLights, kMaxIntensity)},
          [](std::string_view text) -> std::optional<std::vector<Light>> {
            std::vector<Light> parsed;
            if (asciiLower(text) == "none") return parsed;
            for (const std::string_view piece : split(text, kLightSeparator)) {
              const auto light = parseLight(piece);
              if (!light || parsed.size() == kMaxLights) return std::nullopt;
              parsed.push_back(*light);
            }
            return parsed;
          },
          formatLights};
}

Syntax<std::vector<Light>> suns() {
  return {{ValueKind::Lights, "X,Y,Z[,R,G,B]",
           fmt::format("directions other than 0,0,0 as X,Y,Z[,R,G,B] with R, G and B from 0 to {:g}, or none",
                       kMaxIntensity)},
          [](std::string_view text) -> std::optional<std::vector<Light>> {
            auto parsed = lights().parse(text);
            const auto isFaulty = [](const Light& sun) { return sun.range || sun.position == Triple{}; };
            return parsed && std::ranges::none_of(*parsed, isFaulty) ? parsed : std::nullopt;
          },
          formatLights};
}

Syntax<std::vector<Pass>> passes(PassInfo::Availability availability) {
  std::vector<std::string> names;
  for (const PassInfo& pass : kPasses) {
    if (pass.availability == availability || pass.availability == PassInfo::Availability::RenderAndBake)
      names.emplace_back(pass.name);
  }
  return {{ValueKind::Passes, "LIST", "one or more of " + join(names, ", "), names},
          [](std::string_view text) -> std::optional<std::vector<Pass>> {
            std::vector<Pass> parsed;
            for (const std::string_view piece : split(text, ',')) {
              const auto pass = singlePassSyntax().parse(piece);
              if (!pass) return std::nullopt;
              if (std::count(parsed.begin(), parsed.end(), *pass) == 0) parsed.push_back(*pass);
            }
            return parsed;
          },
          [](const std::vector<Pass>& list) {
            std::vector<std::string> pieces(list.size());
            std::transform(list.begin(), list.end(), pieces.begin(), passName);
            return join(pieces, ",");
          }};
}

Syntax<std::filesystem::path> folder() {
  return {{ValueKind::Folder, "DIR", "a folder"},
          [](std::string_view text) -> std::optional<std::filesystem::path> {
            // An empty value, as from an unset shell variable, must not turn --asset-root off.
            if (text.empty()) return std::nullopt;
            return text;
          },
          [](const std::filesystem::path& path) { return path.string(); }};
}

Syntax<std::vector<std::string>> globs() {
  using Globs = std::vector<std::string>;
  return {{ValueKind::Globs, "GLOB", "a name that may contain *, ? and [...], or none"},
          [](std::string_view text) -> std::optional<Globs> {
            const auto pieces = split(text, kGlobSeparator);
            if (std::count(pieces.begin(), pieces.end(), "") > 0) return std::nullopt;
            return text == "none" ? Globs() : Globs(pieces.begin(), pieces.end());
          },
          [](const Globs& globs) {
            return globs.empty() ? "none" : join(globs, {&kGlobSeparator, 1});
          }};
}

Syntax<Section> section() {
  const Syntax<UpAxis> axes = choice<UpAxis>({"x", "y", "z", "-x", "-y", "-z"});
  const auto parse = [axes](std::string_view text) -> std::optional<Section> {
    const std::vector<std::string_view> sides = split(text, '=');
    if (sides.size() != 2) return std::nullopt;
    const auto axis = axes.parse(trim(sides[0]));
    const std::string_view length = trim(sides[1]);
    const bool isPercent = length.ends_with('%');
    const auto value = parseNumber(length.substr(0, length.size() - (isPercent ? 1 : 0)));
    if (!axis || !value || !(std::abs(*value) < 1e30)) return std::nullopt;
    return Section{*axis, {*value, isPercent}};
  };
  const auto format = [axes](const Section& cut) {
    return axes.format(cut.axis) + "=" + formatNumber(cut.position.value) + (cut.position.percent ? "%" : "");
  };
  return {{ValueKind::Name, "AXIS=LENGTH", "an axis and a length, such as y=50% or z=1.2"}, parse, format};
}

Syntax<Plate> plate() {
  constexpr int kMaxPlateNumber = 1000;
  return {{ValueKind::Integer, "N|all",
           fmt::format("a whole number from 1 to {}, first, or all", kMaxPlateNumber)},
          [](std::string_view text) -> std::optional<Plate> {
            if (asciiLower(text) == "all") return Plate{Plate::kAll};
            if (asciiLower(text) == "first") return Plate{Plate::kFirstInUse};
            const auto number = integer(1, kMaxPlateNumber).parse(text);
            return number ? std::optional(Plate{*number}) : std::nullopt;
          },
          [](const Plate& plate) -> std::string {
            if (plate.number == Plate::kAll) return "all";
            return plate.number == Plate::kFirstInUse ? "first" : std::to_string(plate.number);
          }};
}

Syntax<std::string> environment() {
  Syntax<std::string> text = name("studio|overcast|FILE", "studio, overcast, an .hdr or .exr file");
  text.info.kind = ValueKind::Environment;
  return text;
}

Syntax<std::string> name(std::string placeholder, std::string expected) {
  return {
      {ValueKind::Name, std::move(placeholder), std::move(expected)},
      [](std::string_view text) { return text.empty() ? std::nullopt : std::optional<std::string>(text); },
      [](const std::string& text) { return text; }};
}

}  // namespace syntax
}  // namespace ssao
