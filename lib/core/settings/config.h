// Reads and writes the files that --config takes.
#pragma once

#include <filesystem>
#include <string>

#include "core/settings/assignments.h"

namespace ssao {

/// Reads the settings from a TOML file, or from the recipe of an image that ssao-render wrote. Throws
/// UsageError for a mistake in a TOML file, and FileError for an image without a usable recipe.
Assignments readConfig(const std::filesystem::path& file);

/// Formats the assignments as a TOML file that readConfig() can read back.
std::string formatConfig(const Assignments& assignments);

}  // namespace ssao
