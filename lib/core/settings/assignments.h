#pragma once

#include <string>
#include <vector>

#include "core/settings/table.h"

namespace ssao {

/// A setting's name and a value for it, as a flag spells them.
struct Assignment {
  std::string name;
  std::string value;
  bool operator==(const Assignment&) const = default;
};

/// In order of precedence: later wins.
using Assignments = std::vector<Assignment>;

Assignments operator+(Assignments earlier, const Assignments& later);

/// Throws UsageError if the name is unknown or the value is out of range.
void checkAssignment(const Assignment& assignment);

/// The defaults, then the preset that the assignments name, then the assignments.
/// Throws UsageError for a bad value, or for settings that cannot go together.
Settings buildSettings(const Assignments& assignments);

/// The same, whether or not the settings can go together.
Settings buildUncheckedSettings(const Assignments& assignments);

/// The defaults of a bake, then those of the assignments that it has a use for. The samples and the power
/// have a value. Throws UsageError.
Settings buildBakeSettings(const Assignments& assignments);

/// The same for unwrapping.
Settings buildUnwrapSettings(const Assignments& assignments);

/// The first stage that a value reaches: its setting's, but for a preset that of what it stands for.
Stage firstAffectedStage(const Assignment& assignment);

/// Every setting that has a say in the picture, in the table's order.
Assignments recordedAssignments(const Settings& settings,
                                const std::vector<Setting>& table = settingsTable());

/// Those of them that a recipe spells out.
Assignments recipeAssignments(const Settings& settings, const std::vector<Setting>& table);

/// The last assignment to each name, in the table's order.
Assignments withoutOverridden(const Assignments& assignments);

/// The assignment as words for a shell: "--radius 0.5", "--ground".
std::string formatAsFlag(const Assignment& assignment);

}  // namespace ssao
