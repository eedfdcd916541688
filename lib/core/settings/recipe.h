// A recipe is the JSON document, stored in every output image, that says how the image was made. --config
// reads its settings, and `diff` uses it to explain why two images differ.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/json.h"
#include "core/settings/assignments.h"

namespace ssao {

/// How an image was made. A recipe has no timestamp and no path of the model or the output, so the same
/// command always writes the same bytes.
struct Recipe {
  Assignments settings;   ///< The settings, with "auto" and percentages as they were given.
  Assignments resolved;   ///< The values that "auto" and percentages came to for this scene and device.
  std::string scene;      ///< A hash of the geometry.
  std::string materials;  ///< A hash of the colours and textures, or empty if they were ignored.
  std::string shaders;    ///< A hash of the shaders that --shader-dir replaced, or empty.
  std::string renderer;   ///< The name of the device and the version of its driver.
  std::string environmentMap = {};   ///< A hash of the environment map's file, if there is one.
  std::string backgroundImage = {};  ///< A hash of the image behind the model, if there is one.
  std::string uvs = {};              ///< In a baked map, a hash of the texture coordinates.
  std::string frames = {};           ///< In an animation, a hash of the timing and of all frames' recipes.
};

/// A longer text is not taken for a recipe. The limit also bounds how deeply a recipe can nest its JSON.
inline constexpr std::size_t kMaxRecipeBytes = 1U << 15U;

/// Formats a recipe as one line of JSON.
std::string formatRecipe(const Recipe& recipe);

/// Parses a recipe, or returns nothing if the text is not one. Throws FileError if the recipe has a newer
/// format than this release reads.
std::optional<Recipe> parseRecipe(std::string_view text);

/// Describes the differences between two recipes in words, such as "radius 0.5 → 0.55" or "the scene
/// changed". The list is empty if either text is not a recipe.
std::vector<std::string> recipeChanges(std::string_view before, std::string_view after);

/// Names the kinds of difference between two recipes. Each is "camera", "settings", "shaders", "environment"
/// or "device". findSceneChanges() covers the geometry and the materials.
std::vector<std::string> recipeChangeKinds(std::string_view before, std::string_view after);

/// Converts assignments to a JSON object that maps each name to a value of its natural JSON type.
Json toJson(const Assignments& assignments);

/// Converts an assignment's value to a JSON number, boolean, array or string, as suits the setting.
Json toJson(const Assignment& assignment);

/// Converts a JSON object that toJson() made back into assignments, without checking them.
Assignments assignmentsFromJson(const Json& object);

}  // namespace ssao
