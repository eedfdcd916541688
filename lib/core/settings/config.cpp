#include "core/settings/config.h"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/image/exr.h"
#include "core/image/gif.h"
#include "core/image/image_file.h"
#include "core/image/png.h"
#include "core/settings/recipe.h"
#include "core/settings/toml_file.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool isImageFile(const std::filesystem::path& file) {
  if (isImageName(file)) return true;
  // Only a regular file can be checked for an image signature: reading from a pipe would consume its text.
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored)) return false;
  std::string signature(8, '\0');
  std::ifstream(file, std::ios::binary)
      .read(signature.data(), static_cast<std::streamsize>(signature.size()));
  return isPng(signature) || isExr(signature) || isGif(signature);
}

Assignments readRecipeSettings(const std::filesystem::path& file) {
  const std::string text = loadRecipeText(file);
  try {
    const auto recipe = parseRecipe(text);
    if (!recipe)
      throw FileError("it has no recipe; ssao-render did not write it, or an editor removed the recipe");
    for (const Assignment& assignment : recipe->settings) checkAssignment(assignment);
    return recipe->settings;
  } catch (const Error& error) {
    throw FileError(fmt::format("cannot take settings from '{}': {}", file.string(), error.what()));
  }
}

}  // namespace

Assignments readConfig(const std::filesystem::path& file) {
  if (isImageFile(file)) return readRecipeSettings(file);
  const TomlFile toml(file);
  Assignments assignments;
  for (const TomlValue& entry : toml.entries()) assignments.push_back(toml.setting(entry, {"version"}));
  return assignments;
}

std::optional<std::string> readConfigShaderHash(const std::filesystem::path& file) {
  const auto recipe = isImageFile(file) ? parseRecipe(loadRecipeText(file)) : std::nullopt;
  return recipe ? std::optional(recipe->shaders) : std::nullopt;
}

std::filesystem::path pathFromFolder(const std::filesystem::path& path, const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  if (path.is_absolute() || folder.empty()) return path;
  // The path's own symbolic links are kept, unless ".." makes it necessary to resolve them.
  const fs::path absolute = fs::absolute(path);
  const bool goesUp = std::ranges::count(path, fs::path("..")) > 0;
  return (goesUp ? fs::weakly_canonical(absolute) : absolute.lexically_normal())
      .lexically_relative(fs::weakly_canonical(fs::absolute(folder)));
}

std::string quoteToml(std::string_view text) {
  // JSON's strings are valid TOML, as long as they are not reduced to ASCII with surrogate pairs.
  return std::string(trim(prettyJson(std::string(text))));
}

std::string formatTomlSettings(const Assignments& assignments, const std::filesystem::path& folder) {
  std::string text;
  for (Assignment assignment : withoutOverridden(assignments)) {
    if (namesPath(assignment)) {
      const std::string path = pathFromFolder(assignment.value, folder);
      assignment.value = namesPath({assignment.name, path}) ? path : "./" + path;
    }
    // JSON's scalars and arrays are also valid TOML.
    const Json value = toJson(assignment);
    text += fmt::format("{} = {}\n", assignment.name,
                        value.is_string() ? quoteToml(assignment.value) : compactJson(value));
  }
  return text;
}

std::string formatConfig(const Assignments& assignments, const std::filesystem::path& folder) {
  return fmt::format("version = {}\n{}", kTomlFormatVersion, formatTomlSettings(assignments, folder));
}

}  // namespace ssao
