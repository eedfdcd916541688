#include "workflows/sweep/spec.h"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "core/settings/table.h"
#include "core/settings/toml_file.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool isNumericSetting(const Setting& setting) {
  const ValueKind kind = setting.syntax.kind;
  return kind == ValueKind::Integer || kind == ValueKind::Number || kind == ValueKind::Length ||
         kind == ValueKind::ShaderParameter;
}

struct AxisRange {
  double from;
  double to;
  int count;
  bool logarithmic;
};

/// Returns the values of a range as text, each followed by `unit`. Duplicates from rounding are dropped.
std::vector<std::string> listRangeValues(const AxisRange& range, bool wholeNumbers, const char* unit) {
  const auto [from, to, count, logarithmic] = range;
  std::vector<std::string> values;
  for (int i = 0; i < count; ++i) {
    const double fraction = count == 1 ? 0 : static_cast<double>(i) / (count - 1);
    double value = logarithmic ? from * std::pow(to / from, fraction) : std::lerp(from, to, fraction);
    if (wholeNumbers) {
      value = std::round(value);
    } else if (fraction == 1) {
      value = to;
    } else if (i > 0) {
      // Round to six digits for a readable file name. The picture is rendered with the same rounded value.
      const bool crossesZero = std::abs(value) < 1e-12 * std::abs(to - from) && !logarithmic;
      value = crossesZero ? 0 : *parseNumber(fmt::format("{:.6g}", value));
    }
    const std::string text = formatNumber(value) + unit;
    if (values.empty() || values.back() != text) values.push_back(text);
  }
  return values;
}

std::vector<std::string> expandRange(const Setting& setting, std::string_view text) {
  const auto fail = [&](std::string_view cause) {
    return UsageError(fmt::format("the range '{}' for {} {}", text, setting.name, cause));
  };
  std::vector<std::string_view> parts = split(text, ':');
  const bool logarithmic = parts.size() == 4 && parts[3] == "log";
  if (logarithmic || (parts.size() == 4 && (parts[3] == "lin" || parts[3] == "linear"))) parts.pop_back();
  if (parts.size() != 3) throw fail("must be FROM:TO:COUNT or FROM:TO:COUNT:log");
  const bool percent = parts[0].ends_with('%');
  if (percent != parts[1].ends_with('%')) throw fail("must have a % at both ends or at neither");
  const auto from = parseNumber(parts[0].substr(0, parts[0].size() - (percent ? 1 : 0)));
  const auto to = parseNumber(parts[1].substr(0, parts[1].size() - (percent ? 1 : 0)));
  const auto count = syntax::integer(1, kMaxCells).parse(parts[2]);
  if (!from || !to) throw fail("must run between two numbers");
  if (!count) throw fail(fmt::format("needs a COUNT from 1 to {}, the limit on a sweep's cells", kMaxCells));
  if (logarithmic && !(*from > 0 && *to > 0)) throw fail("must stay above 0 to be logarithmic");
  for (const std::string_view end : {parts[0], parts[1]}) checkAssignment({setting.name, std::string(end)});

  return listRangeValues({.from = *from, .to = *to, .count = *count, .logarithmic = logarithmic},
                         setting.syntax.kind == ValueKind::Integer, percent ? "%" : "");
}

/// Splits a list at ';' if it has one, and otherwise at commas. Text that is one valid value with commas in
/// it, such as "1,2,3" for the eye, is not split.
std::vector<std::string> splitAxisValues(const Setting& setting, std::string_view text) {
  const ValueKind kind = setting.syntax.kind;
  char separator = text.find(';') != std::string_view::npos ? ';' : ',';
  if (Settings scratch; kind == ValueKind::Tuple || kind == ValueKind::Lights || kind == ValueKind::Colour) {
    if (setting.tryParse(scratch, text)) separator = ';';
    if (separator == ',' && kind != ValueKind::Colour && parseNumber(split(text, ',')[0])) {
      throw UsageError(
          fmt::format("each value of {0} must be {1}; put ';' between them, in quotes: '{0}=A;B'",
                      setting.name, setting.syntax.expected));
    }
  }
  const auto pieces = split(text, separator);
  return {pieces.begin(), pieces.end()};
}

SweepAxis makeCheckedAxis(const Setting& setting, std::vector<std::string> values) {
  if (!setting.inRecipe)
    throw UsageError(fmt::format("{} does not affect the picture, so it cannot be an axis", setting.name));
  if (values.empty()) throw UsageError(fmt::format("the axis {} has no values", setting.name));
  std::set<std::string> seen;
  Settings scratch;
  for (const std::string& value : values) {
    setting.parse(scratch, value);
    if (!seen.insert(setting.format(scratch)).second) {
      throw UsageError(
          fmt::format("the axis {} has the value '{}' twice, so names would collide", setting.name, value));
    }
  }
  return {setting.name, std::move(values)};
}

/// Runs `step`, and adds the file name and the line of `entry` to any UsageError that it throws.
template <typename Step>
void withTomlLineInErrors(const TomlFile& toml, const TomlValue& entry, const Step& step) {
  try {
    step();
  } catch (const UsageError& error) {
    toml.fail(entry, error.what());
  }
}

SweepAxis readAxis(const TomlFile& toml, const TomlValue& entry) {
  const Setting* setting = findSetting(entry.key);
  if (setting == nullptr) toml.failUnknownKey(entry, settingNames());
  SweepAxis axis;
  if (entry.kind == TomlValue::Kind::Array) {
    for (const TomlValue& item : entry.items) axis.values.push_back(toml.assignment(entry.key, item).value);
    withTomlLineInErrors(toml, entry, [&] { axis = makeCheckedAxis(*setting, axis.values); });
  } else {
    const std::string& text = toml.scalar(entry);
    withTomlLineInErrors(toml, entry, [&] { axis = parseAxis(entry.key, text); });
    if (setting->syntax.kind != ValueKind::ShaderFolder) return axis;
    // The folders start from the sweep file's own, as they do in an array.
    for (std::string& value : axis.values)
      value = toml.assignment(entry.key, {.key = entry.key, .line = entry.line, .text = value, .items = {}})
                  .value;
  }
  return axis;
}

}  // namespace

void SweepSpec::setScoring(const std::string& key, const std::string& value) {
  if (!score) score.emplace();
  if (key == "score" && !syntax::onOff().read(key, value)) score.reset();
  if (key == "score-samples") score->samples = syntax::integer(1, kMaxRays).read(key, value);
  if (key == "score-seeds") score->seeds = syntax::integer(1, 1000).read(key, value);
  if (key == "score-radius") {
    const auto length = syntax::length(kMinLength);
    score->radius = length.format(length.read(key, value));
  }
}

SweepAxis parseAxis(const std::string& name, std::string_view values) {
  const Setting& setting = requireSetting(name);
  if (findSetting(name, settingsTable()) == nullptr && !isShaderParameter(name))
    throw UsageError(fmt::format("'{}' is a setting of 'ssao-render bake', which a sweep cannot vary", name));
  const bool isRange = isNumericSetting(setting) && values.find(':') != std::string_view::npos;
  return makeCheckedAxis(setting, isRange ? expandRange(setting, values) : splitAxisValues(setting, values));
}

SweepFile readSweepFile(const std::filesystem::path& file) {
  const TomlFile toml(file);
  SweepFile result;
  SweepSpec& spec = result.spec;
  // Read "score" last, so that "score = false" overrides the other keys of scoring in any order.
  std::vector<TomlValue> entries = toml.entries();
  std::stable_partition(entries.begin(), entries.end(),
                        [](const TomlValue& entry) { return entry.key != "score"; });
  for (const TomlValue& entry : entries) {
    if (entry.key == "scenes") {
      for (const TomlValue& item : entry.kind == TomlValue::Kind::Array ? entry.items : std::vector{entry}) {
        result.scenes.push_back(toml.path(item));
      }
    } else if (entry.key == "formats") {
      result.formats = toml.scalar(entry);
    } else if (entry.key == "output") {
      result.output = toml.path(entry);
    } else if (entry.key == "name") {
      spec.name = toml.scalar(entry);
    } else if (entry.key == "score" || entry.key == "score-radius" || entry.key == "score-samples" ||
               entry.key == "score-seeds") {
      const std::string& value = toml.scalar(entry);
      withTomlLineInErrors(toml, entry, [&] { spec.setScoring(entry.key, value); });
    } else if (entry.key == "defaults") {
      for (const TomlValue& item : toml.table(entry)) spec.base.push_back(toml.setting(item));
    } else if (entry.key == "vary") {
      for (const TomlValue& item : toml.table(entry)) spec.axes.push_back(readAxis(toml, item));
    } else if (findSetting(entry.key) != nullptr) {
      toml.fail(entry, fmt::format("'{}' belongs under [defaults] or [vary]", entry.key));
    } else {
      toml.failUnknownKey(entry, {"version", "scenes", "formats", "output", "name", "score", "score-radius",
                                  "score-samples", "score-seeds", "defaults", "vary"});
    }
  }
  return result;
}

}  // namespace ssao
