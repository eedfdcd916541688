#pragma once

#include <filesystem>
#include <string>

#include "core/settings/assignments.h"

namespace ssao {

/// The settings in a TOML file, or in the recipe of a PNG or EXR image.
Assignments readConfig(const std::filesystem::path& file);

/// TOML that readConfig() reads back.
std::string formatConfig(const Assignments& assignments);

}  // namespace ssao
