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

std::string formatConfig(const Assignments& assignments) {
  std::string text = fmt::format("version = {}\n", kTomlFormatVersion);
  for (const Assignment& assignment : withoutOverridden(assignments)) {
    // JSON's scalars and arrays are also valid TOML.
    text += fmt::format("{} = {}\n", assignment.name, compactJson(toJson(assignment)));
  }
  return text;
}

}  // namespace ssao
