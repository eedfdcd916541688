// The facts about a model that `check` stores in the recipe of a golden: its bounds, winding, triangle count,
// objects and materials. A recipe's hashes say only that the model changed, and these facts say how.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/base/json.h"

namespace ssao {

struct Model;

/// The key of the facts in a recipe.
inline constexpr const char* kFactsKey = "facts";

/// Measures a model. The result is small enough for a recipe, so it leaves out a long list of objects.
Json measureSceneFacts(const Model& model);

/// How the scenes of two images differ.
struct SceneChanges {
  /// The sentences about the triangles, such as "the model is 100 times as large".
  std::vector<std::string> geometry = {};
  std::vector<std::string> materials = {};
  /// The textures that the earlier model had, and that the later one still names but could not load.
  std::vector<std::string> lostTextures = {};
  bool isFromFacts = false;  ///< Whether both recipes had facts.

  /// Returns all sentences, each with "geometry: " or "materials: " in front.
  [[nodiscard]] std::vector<std::string> lines() const;
};

/// Compares the scenes of two recipes. If either lacks the facts, it can tell only from the hashes that
/// something changed. If either text is no recipe, it finds nothing.
SceneChanges findSceneChanges(std::string_view recipeBefore, std::string_view recipeAfter);

}  // namespace ssao
