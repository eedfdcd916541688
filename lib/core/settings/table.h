#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/stage.h"
#include "core/settings/syntax.h"
#include "core/settings/values.h"

namespace ssao {

/// What only one kind of device has.
enum class DeviceFeature {
  OpenGl,
  CpuRasteriser,
  CpuLighting,  ///< That of render/shading/pbr.h, which reads the cpu device's G-buffer.
};

/// A value of a setting that not every device can serve.
struct DeviceRule {
  DeviceFeature feature;
  std::string value = {};                      ///< Empty for any but the default.
  bool (*applies)(const Settings&) = nullptr;  ///< For values that have no list; `value` then describes them.
};

/// One row of the table behind the flags, help, completions, config keys, suite keys and sweep axes.
struct Setting {
  std::string name;
  std::string group;
  Stage stage = Stage::Load;
  std::string help;
  SyntaxInfo syntax;
  std::function<bool(Settings&, std::string_view)> tryParse;
  std::function<std::string(const Settings&)> format;
  bool inRecipe = true;  ///< False for what only guards a run, and has no say in the picture.

  /// Added after its table's first release. A recipe leaves it out at its default, so that an old command
  /// gives the same bytes.
  bool addedAfterFirstRelease = false;

  std::vector<DeviceRule> deviceRules = {};  ///< Empty if every device has all of its values.

  /// The flag, with the rule's value if that has one.
  [[nodiscard]] std::string flagFor(const DeviceRule& rule) const {
    return "--" + name + (rule.value.empty() ? "" : " " + rule.value);
  }

  /// Whether it has a say in what is looked at, and not only in how well. A preset counts as the latter.
  [[nodiscard]] bool definesView() const { return stage <= Stage::View && name != "preset"; }

  /// Throws UsageError that gives the range.
  void parse(Settings& settings, std::string_view text) const;
};

/// Those of a render.
const std::vector<Setting>& settingsTable();

/// Those of a bake: some of the above, and its own.
const std::vector<Setting>& bakeSettingsTable();

/// Those of them that unwrapping has.
const std::vector<Setting>& unwrapSettingsTable();

std::vector<std::string> settingNames();

/// Null if there is none.
const Setting* findSetting(std::string_view name, const std::vector<Setting>& table);

/// The same in both tables.
const Setting* findSetting(std::string_view name);

/// Throws UsageError that suggests the nearest name.
const Setting& requireSetting(std::string_view name);

}  // namespace ssao
