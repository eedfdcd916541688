// What `check --init` writes: a commented suite for a set of models, and a CI job that runs it.

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/settings/assignments.h"

namespace ssao {

/// Returns the text of a suite that is to be saved as `file`. `models` are files, folders or patterns, as
/// seen from the working folder. `settings` and `rules` override the defaults of a new suite; the rules are
/// named as in kToleranceKeys. Throws FileError if one of `models` stands for no model.
std::string formatNewSuite(const std::filesystem::path& file,
                           const std::vector<std::filesystem::path>& models, const Assignments& settings,
                           const Assignments& rules);

/// Returns a workflow for GitHub Actions that runs the suite from the working folder.
std::string formatCiJob(const std::filesystem::path& suite);

}  // namespace ssao
