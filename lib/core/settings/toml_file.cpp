#include "core/settings/toml_file.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "core/base/encoding.h"
#include "core/platform/read_file.h"
#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Adds an entry to a table. TOML reads `uniform.strength = 2` as a table within a table, which this turns
/// back into one entry with that dotted name.
void addTomlEntry(TomlValue entry, std::vector<TomlValue>& entries) {
  if (entry.kind != TomlValue::Kind::Table || !isShaderParameter(entry.key + ".")) {
    entries.push_back(std::move(entry));
    return;
  }
  for (TomlValue& member : entry.items) {
    member.key = entry.key + "." + member.key;
    addTomlEntry(std::move(member), entries);
  }
}

TomlValue toTomlValue(const toml::node& node, std::string_view key) {
  TomlValue value;
  value.key = key;
  value.line = static_cast<int>(node.source().begin.line);
  if (const auto* table = node.as_table()) {
    value.kind = TomlValue::Kind::Table;
    // toml++ sorts a table by key, so the file's order has to be restored.
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [name, item] : *table) entries.emplace_back(&name, &item);
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.first->source().begin < b.first->source().begin; });
    for (const auto& [name, item] : entries) addTomlEntry(toTomlValue(*item, name->str()), value.items);
  } else if (const auto* array = node.as_array()) {
    value.kind = TomlValue::Kind::Array;
    for (const toml::node& item : *array) value.items.push_back(toTomlValue(item, key));
  } else if (const auto* text = node.as_string()) {
    value.text = text->get();
  } else if (const auto* flag = node.as_boolean()) {
    value.text = flag->get() ? "true" : "false";
  } else if (const auto* integer = node.as_integer()) {
    value.text = std::to_string(integer->get());
  } else if (const auto* number = node.as_floating_point()) {
    value.text = formatNumber(number->get());
    value.isFloat = true;
  } else {
    throw toml::parse_error("dates and times are not valid values; put it in quotes if it is a name",
                            node.source());
  }
  return value;
}

/// Removes the comments that are not UTF-8, as TOML requires. A legacy code page is harmless in a comment.
/// Anywhere else it is an error, because the code page could only be guessed.
std::string stripNonUtf8Comments(const std::string& text) {
  if (isUtf8(text)) return text;
  std::string cleaned;
  toml::source_index number = 0;
  for (std::string_view line : split(text, '\n')) {
    ++number;
    if (!isUtf8(line)) line = line.substr(0, line.find('#'));
    if (!isUtf8(line))
      throw toml::parse_error("the text is in another encoding; save the file as UTF-8",
                              toml::source_position{number, 1});
    cleaned.append(line).append("\n");
  }
  return cleaned;
}

}  // namespace

TomlFile::TomlFile(std::filesystem::path path) : path_(std::move(path)) {
  try {
    root_ = toTomlValue(toml::parse(stripNonUtf8Comments(readTextFile(path_))), "");
  } catch (const toml::parse_error& error) {
    throw UsageError(fmt::format("{}:{}: not valid TOML: {}", path_.string(), error.source().begin.line,
                                 error.description()));
  }
  const auto version = std::find_if(root_.items.begin(), root_.items.end(),
                                    [](const TomlValue& entry) { return entry.key == "version"; });
  if (version == root_.items.end()) return;
  if (parseNumber(scalar(*version)) != kTomlFormatVersion) {
    fail(*version, fmt::format("this is format version {}, and this ssao-render reads version {}; upgrade it",
                               version->text, kTomlFormatVersion));
  }
  root_.items.erase(version);
}

void TomlFile::fail(const TomlValue& where, std::string_view message) const {
  throw UsageError(fmt::format("{}:{}: {}", path_.string(), where.line, message));
}

void TomlFile::failUnknownKey(const TomlValue& entry, const std::vector<std::string>& known) const {
  for (const char* flag : {"output", "ao", "device", "threads", "config", "json", "quiet", "verbose"}) {
    if (entry.key == flag)
      fail(entry, fmt::format("unknown key '{0}': give --{0} on the command line", flag));
  }
  fail(entry, fmt::format("unknown key '{}'{}", entry.key, didYouMean(entry.key, known)));
}

const std::string& TomlFile::scalar(const TomlValue& value) const {
  if (value.kind != TomlValue::Kind::Scalar)
    fail(value, fmt::format("'{}' must be a single value", value.key));
  return value.text;
}

const std::vector<TomlValue>& TomlFile::table(const TomlValue& value) const {
  if (value.kind != TomlValue::Kind::Table) fail(value, fmt::format("'{}' must be a table", value.key));
  return value.items;
}

std::filesystem::path TomlFile::path(const TomlValue& value) const {
  if (scalar(value).empty()) fail(value, fmt::format("'{}' must not be empty", value.key));
  // A file written on Windows may use backslashes. A path of "-" must not be taken for standard input.
  const std::filesystem::path path = path_.parent_path() / replaceAll(value.text, "\\", "/");
  return path == "-" ? "./-" : path;
}

Assignment TomlFile::assignment(const std::string& name, const TomlValue& value) const {
  const Setting& target = requireSetting(name);
  const auto joinWithCommas = [this](const TomlValue& list) {
    if (list.kind != TomlValue::Kind::Array) return scalar(list);
    std::vector<std::string> pieces;
    for (const TomlValue& item : list.items) pieces.push_back(scalar(item));
    return join(pieces, ",");
  };
  // An array of numbers is a single light; any other array is a list of lights.
  const bool listsLights = target.syntax.kind == ValueKind::Lights && value.kind == TomlValue::Kind::Array &&
                           (value.items.empty() || !parseNumber(value.items.front().text));
  std::string text;
  const bool listsGlobs = target.syntax.kind == ValueKind::Globs && value.kind == TomlValue::Kind::Array;
  if (listsLights || listsGlobs) {
    std::vector<std::string> items;
    for (const TomlValue& item : value.items) items.push_back(joinWithCommas(item));
    text = items.empty() ? "none" : join(items, std::string{listsGlobs ? kGlobSeparator : kLightSeparator});
  } else {
    text = joinWithCommas(value);
    // GLSL tells 1.0 from 1.
    if (name.starts_with(kDefinePrefix) && value.isFloat && text.find_first_of(".en") == std::string::npos)
      text += ".0";
    if (namesPath({name, text})) text = path(value).string();
  }
  if (Settings scratch; !target.tryParse(scratch, text)) {
    fail(value, fmt::format("{} must be {}, not '{}'", name, target.syntax.expected, text));
  }
  return {name, text};
}

Assignment TomlFile::setting(const TomlValue& entry, std::vector<std::string> otherKeys) const {
  if (findSetting(entry.key) == nullptr) {
    for (const Setting& known : settingsTable()) otherKeys.push_back(known.name);
    failUnknownKey(entry, otherKeys);
  }
  return assignment(entry.key, entry);
}

}  // namespace ssao
