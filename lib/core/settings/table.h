// The settings table, which has one row for each setting. Flags, help, shell completions, config and suite
// keys, sweep axes, recipes and the keywords of the Python package are all derived from it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/stage.h"
#include "core/settings/syntax.h"
#include "core/settings/values.h"

namespace ssao {

/// A capability that only one kind of device has.
enum class DeviceFeature {
  OpenGl,
  CpuRasteriser,
  CpuLighting,  ///< The physically based lighting in C++, which reads the cpu device's G-buffer.
};

/// Says that some values of a setting need a feature that not every device has.
struct DeviceRule {
  DeviceFeature feature;
  /// The value that needs the feature. If this is empty, every value except the default needs it.
  std::string value = {};
  /// A test for values that cannot be listed. If it is set, `value` only describes those values to the user.
  bool (*applies)(const Settings&) = nullptr;
};

/// One row of the settings table.
struct Setting {
  std::string name;           ///< The flag's name, without its dashes.
  std::string group;          ///< The heading under which the help lists the setting.
  Stage stage = Stage::Load;  ///< The first stage that must run again when the setting changes.
  /// Sentences for the help, with no final full stop. Shell completions show only the first one.
  std::string help;
  SyntaxInfo syntax;
  /// Parses a value into the setting's field, and returns whether the value was valid.
  std::function<bool(Settings&, std::string_view)> tryParse;
  /// Returns the setting's value as text that `tryParse` reads back exactly.
  std::function<std::string(const Settings&)> format;
  /// Whether recipes record the setting. They leave out --from, and guards such as --strict that do not
  /// affect the picture.
  bool inRecipe = true;

  /// Whether the setting was added after the first release of its table. A recipe leaves such a setting out
  /// while it has its default value, so that an old command still writes the same bytes.
  bool addedAfterFirstRelease = false;

  std::vector<DeviceRule> deviceRules = {};  ///< Empty if every device supports all values of the setting.

  /// Returns the flag that a rule is about, with the rule's value if it has one, such as "--method gtao".
  [[nodiscard]] std::string flagFor(const DeviceRule& rule) const {
    return "--" + name + (rule.value.empty() ? "" : " " + rule.value);
  }

  /// Returns whether the setting changes what is in view, and not only the quality of the picture. A preset
  /// counts as a matter of quality.
  [[nodiscard]] bool definesView() const { return stage <= Stage::View && name != "preset"; }

  /// Parses `text` into the setting's field. Throws a UsageError that gives the valid values.
  void parse(Settings& settings, std::string_view text) const;
};

/// Returns the settings of a render.
const std::vector<Setting>& settingsTable();

/// Returns the settings of a bake: its own, and those that it shares with a render.
const std::vector<Setting>& bakeSettingsTable();

/// Returns the settings of `unwrap`, which are a subset of a bake's.
const std::vector<Setting>& unwrapSettingsTable();

/// Returns the names of a render's settings.
std::vector<std::string> settingNames();

/// Returns the row of `table` that has this name, or null if there is none.
const Setting* findSetting(std::string_view name, const std::vector<Setting>& table);

/// Returns the render setting of this name, or else the bake setting, or else null. The names
/// "uniform.NAME" and "define.NAME" count as render settings, although no table lists them.
const Setting* findSetting(std::string_view name);

/// Returns the render or bake setting of this name. If there is none, throws a UsageError that suggests a
/// similar name.
const Setting& requireSetting(std::string_view name);

}  // namespace ssao
