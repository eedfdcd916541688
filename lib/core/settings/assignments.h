// Turns lists of name=value assignments, from flags, config files, suites and recipes, into Settings, and
// Settings back into such lists. Presets and the defaults of each command are applied here.
#pragma once

#include <string>
#include <vector>

#include "core/settings/table.h"

namespace ssao {

/// A setting's name and a value for it, both spelled as on the command line.
struct Assignment {
  std::string name;
  std::string value;
  bool operator==(const Assignment&) const = default;
};

/// A list of assignments in which a later one overrides an earlier one to the same setting.
using Assignments = std::vector<Assignment>;

/// Concatenates two lists, so that `later` overrides `earlier`.
Assignments operator+(Assignments earlier, const Assignments& later);

/// Throws UsageError if the name is unknown or the value is out of range.
void checkAssignment(const Assignment& assignment);

/// Builds the settings of a render: the defaults, overridden by the preset that the assignments name, and
/// then by the assignments themselves. Throws UsageError for a bad value, or for settings that conflict.
Settings buildSettings(const Assignments& assignments);

/// Builds settings as buildSettings() does, but does not check whether they conflict with each other.
Settings buildUncheckedSettings(const Assignments& assignments);

/// Builds the settings of a bake from a bake's defaults and the assignments. Assignments to settings that a
/// bake does not have are ignored. In the result, `occlusion.samples` and `occlusion.power` always have a
/// value. Throws UsageError for a bad value, or for settings that conflict.
Settings buildBakeSettings(const Assignments& assignments);

/// Builds the settings of `unwrap`, ignoring assignments to settings that it does not have. Throws UsageError
/// for a bad value.
Settings buildUnwrapSettings(const Assignments& assignments);

/// Returns the first pipeline stage that the assignment affects. For a preset, that is the earliest stage of
/// the settings that the preset changes.
Stage firstAffectedStage(const Assignment& assignment);

/// Returns the value of every setting of `table` that affects the picture, in the order of the table.
Assignments recordedAssignments(const Settings& settings,
                                const std::vector<Setting>& table = settingsTable());

/// Returns the assignments to store in an image's recipe. They are those of recordedAssignments(), except
/// that a setting added after the first release is left out while it has its default value.
Assignments recipeAssignments(const Settings& settings, const std::vector<Setting>& table);

/// Returns only the last assignment to each render setting, in the order of the settings table.
Assignments withoutOverridden(const Assignments& assignments);

/// Returns whether the value is the path of a file or a folder, and not a keyword such as "none".
bool namesPath(const Assignment& assignment);

/// Formats the assignment as a flag that is quoted for a shell, such as "--radius 0.5" or "--ground".
std::string formatAsFlag(const Assignment& assignment);

}  // namespace ssao
