// Reads and writes the files that --config takes.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/settings/assignments.h"

namespace ssao {

/// Reads the settings from a TOML file, or from the recipe of an image that ssao-render wrote. Throws
/// UsageError for a mistake in a TOML file, and FileError for an image without a usable recipe.
Assignments readConfig(const std::filesystem::path& file);

/// Returns the hash of the custom shaders that the image in `file` was made with. It is empty if the image
/// was made with the built-in ones. Returns nothing if the file is not an image with a recipe.
std::optional<std::string> readConfigShaderHash(const std::filesystem::path& file);

/// Formats the assignments as lines of TOML. Relative paths are rewritten to start from `folder`, where the
/// TOML file will be.
std::string formatTomlSettings(const Assignments& assignments, const std::filesystem::path& folder);

/// Formats the assignments as a TOML file in `folder` that readConfig() can read back.
std::string formatConfig(const Assignments& assignments, const std::filesystem::path& folder = {});

/// Returns a path that leads from `folder` to the same place as `path` does from the working folder. An
/// absolute path stays as it is.
std::filesystem::path pathFromFolder(const std::filesystem::path& path, const std::filesystem::path& folder);

/// Returns the text as a TOML string, in quotes.
std::string quoteToml(std::string_view text);

}  // namespace ssao
