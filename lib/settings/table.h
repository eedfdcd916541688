#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "settings/settings.h"
#include "settings/syntax.h"

namespace ssao {

/// The first stage that a change of the setting makes run again. Sweeps order their cells by it.
enum class Stage {
  Load,
  View,
  Raster,  ///< Changes how the view is sampled, but not what it shows.
  Occlusion,
  Blur,
  Shading,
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

  /// Throws UsageError that gives the range.
  void parse(Settings& settings, std::string_view text) const;
};

const std::vector<Setting>& settingsTable();

std::vector<std::string> settingNames();

/// Null if there is none.
const Setting* findSetting(std::string_view name);

/// Throws UsageError that suggests the nearest name.
const Setting& settingNamed(std::string_view name);

}  // namespace ssao
