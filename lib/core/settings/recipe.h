#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/json.h"
#include "core/settings/assignments.h"

namespace ssao {

/// How an image was made. It holds no time and no path, so the same command gives the same bytes.
struct Recipe {
  Assignments settings;             ///< Every setting, with "auto" and percentages as they were given.
  Assignments resolved;             ///< What those came to for this scene and device.
  std::string scene;                ///< Hash of the geometry.
  std::string materials;            ///< Hash of the colours and textures; empty if they were ignored.
  std::string shaders;              ///< Hash of the replaced shaders; empty if there were none.
  std::string renderer;             ///< The device, and its driver.
  std::string environmentMap = {};  ///< Hash of the environment's file, if there is one.
  std::string uvs = {};             ///< Hash of the texture coordinates, if it is baked.
  std::string frames = {};  ///< Hash of the timing and of the recipes of all frames, if it is animated.
};

std::string formatRecipe(const Recipe& recipe);

/// Nothing if the text is no recipe. Throws FileError if it is one of a newer format.
std::optional<Recipe> parseRecipe(std::string_view text);

/// What differs, in words: "radius 0.5 → 0.55", "the scene changed". Empty unless both texts are recipes.
std::vector<std::string> recipeChanges(std::string_view before, std::string_view after);

/// An object with numbers, booleans and arrays where the settings have them.
Json toJson(const Assignments& assignments);
Json toJson(const Assignment& assignment);
Assignments assignmentsFromJson(const Json& object);

}  // namespace ssao
