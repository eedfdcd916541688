#include "core/settings/recipe.h"

#include <fmt/format.h>

#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <nlohmann/json.hpp>

#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr int kRecipeVersion = 1;

/// Spells a JSON value as the value of a flag.
std::string jsonToSettingText(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_boolean()) return compactJson(value);
  if (!value.is_array()) return formatNumber(value.get<double>());
  std::vector<std::string> pieces;
  const bool holdsGlobs = !value.empty() && value[0].is_string();
  for (const Json& item : value)
    pieces.push_back(holdsGlobs ? item.get<std::string>() : formatNumber(item.get<double>()));
  return join(pieces, holdsGlobs ? std::string{kGlobSeparator} : ",");
}

/// Returns the value of the first assignment to `name`, or null if there is none.
const std::string* findAssignedValue(const Assignments& assignments, std::string_view name) {
  for (const Assignment& assignment : assignments) {
    if (assignment.name == name) return &assignment.value;
  }
  return nullptr;
}

/// Completes a recipe's settings with those that it left out because they had their default values.
Assignments withOmittedDefaults(const Assignments& recorded) {
  try {
    const Settings settings = buildUncheckedSettings(recorded);
    // Only a bake has --padding, and its recipe always lists it.
    const bool isBake = findAssignedValue(recorded, "padding") != nullptr;
    return recordedAssignments(settings, isBake ? bakeSettingsTable() : settingsTable());
  } catch (const UsageError&) {
    return recorded;  // The recipe has settings that only a later release knows.
  }
}

/// One difference between two recipes. `kind` is empty for those of the scene.
struct RecipeChange {
  std::string kind;
  std::string text;
};

std::vector<RecipeChange> findAssignmentChanges(const Assignments& from, const Assignments& to) {
  std::vector<RecipeChange> changes;
  const auto add = [&](const std::string& name, const std::string& before, const std::string& after) {
    const Setting* setting = findSetting(name);
    const bool isOfCamera = setting != nullptr && setting->group == "Camera";
    if (before != after)
      changes.push_back({isOfCamera ? "camera" : "settings", fmt::format("{} {} → {}", name, before, after)});
  };
  for (const auto& [name, value] : from) {
    const std::string* other = findAssignedValue(to, name);
    if (other != nullptr || isShaderParameter(name)) add(name, value, other != nullptr ? *other : "unset");
  }
  for (const auto& [name, value] : to) {
    if (isShaderParameter(name) && findAssignedValue(from, name) == nullptr) add(name, "unset", value);
  }
  return changes;
}

/// Returns whether the resolved eye or target has moved by more than rounding.
bool hasCameraMoved(const Recipe& old, const Recipe& now) {
  const auto point = [](const Recipe& recipe, const char* name) {
    const std::string* text = findAssignedValue(recipe.resolved, name);
    const Triple value = syntax::point().parse(text != nullptr ? *text : "").value_or(Triple());
    return glm::dvec3(value[0], value[1], value[2]);
  };
  const auto shift = [&](const char* name) { return glm::distance(point(old, name), point(now, name)); };
  return shift("eye") + shift("target") > 1e-5 * glm::distance(point(now, "eye"), point(now, "target"));
}

/// Adds the changes of the values that "auto" and percentages came to. They follow from the settings and the
/// scene, so all are listed only if neither of those changed. But an automatic camera that has followed the
/// scene is always named, because it changes the whole picture.
void addResolvedChanges(const Recipe& old, const Recipe& now, std::vector<RecipeChange>& changes) {
  std::vector<RecipeChange> resolved = findAssignmentChanges(old.resolved, now.resolved);
  if (changes.empty()) {
    changes = resolved;
    return;
  }
  if (old.scene == now.scene || std::ranges::count(changes, "camera", &RecipeChange::kind) > 0) return;
  std::vector<std::string> moves;
  for (const RecipeChange& change : resolved) {
    if (change.kind == "camera") moves.push_back(change.text);
  }
  if (!moves.empty() && hasCameraMoved(old, now))
    changes.push_back({"camera", "the camera moved to frame the scene: " + join(moves, "; ")});
}

std::vector<RecipeChange> findRecipeChanges(std::string_view before, std::string_view after) {
  std::optional<Recipe> old;
  std::optional<Recipe> now;
  try {
    old = parseRecipe(before);
    now = parseRecipe(after);
  } catch (const FileError&) {
    return {{"", "a recipe was written by a newer ssao-render"}};
  }
  if (!old || !now) return {};

  std::vector<RecipeChange> changes =
      findAssignmentChanges(withOmittedDefaults(old->settings), withOmittedDefaults(now->settings));
  if (old->scene != now->scene) changes.push_back({"", "the scene changed"});
  addResolvedChanges(*old, *now, changes);
  // The hash of the materials also covers their triangles, so it proves nothing if the geometry changed.
  if (old->scene == now->scene && !old->materials.empty() && !now->materials.empty() &&
      old->materials != now->materials)
    changes.push_back({"", "the scene's materials or textures changed"});
  if (!old->environmentMap.empty() && !now->environmentMap.empty() &&
      old->environmentMap != now->environmentMap)
    changes.push_back({"environment", "the environment map changed"});
  if (!old->backgroundImage.empty() && !now->backgroundImage.empty() &&
      old->backgroundImage != now->backgroundImage)
    changes.push_back({"background", "the background image changed"});
  if (old->uvs.empty() != now->uvs.empty()) {
    changes.push_back({"", "one is baked, and the other rendered"});
  } else if (old->uvs != now->uvs) {
    changes.push_back({"", "the UVs changed"});
  }
  if (old->shaders != now->shaders) changes.push_back({"shaders", "the shaders changed"});
  if (old->renderer != now->renderer) {
    const bool sameKind = old->renderer.starts_with("cpu,") == now->renderer.starts_with("cpu,");
    changes.push_back({"device", fmt::format("another {}: {} → {}", sameKind ? "driver" : "device",
                                             old->renderer, now->renderer)});
  }
  return changes;
}

}  // namespace

Json toJson(const Assignment& assignment) {
  const ValueKind kind = requireSetting(assignment.name).syntax.kind;
  const auto number = parseNumber(assignment.value);
  if (kind == ValueKind::Switch) return syntax::onOff().parse(assignment.value) == true;
  if (number && kind == ValueKind::Integer) return static_cast<std::int64_t>(*number);
  if (number && (kind == ValueKind::Number || kind == ValueKind::Length)) return *number;
  // A macro's text must survive as it is, since GLSL tells 1.0 from 1.
  if (number && kind == ValueKind::ShaderParameter && formatNumber(*number) == assignment.value)
    return parseJson(assignment.value);
  if (kind == ValueKind::Globs && assignment.value != "none") return *syntax::globs().parse(assignment.value);
  if (kind == ValueKind::Tuple && assignment.value.find(',') != std::string::npos) {
    Json numbers = Json::array();
    for (const auto piece : split(assignment.value, ',')) numbers.push_back(parseNumber(piece).value_or(0));
    return numbers;
  }
  return assignment.value;
}

Json toJson(const Assignments& assignments) {
  Json object = Json::object();
  for (const Assignment& assignment : assignments) object[assignment.name] = toJson(assignment);
  return object;
}

Assignments assignmentsFromJson(const Json& object) {
  Assignments assignments;
  for (const auto& item : object.items())
    assignments.push_back({item.key(), jsonToSettingText(item.value())});
  return assignments;
}

std::string formatRecipe(const Recipe& recipe) {
  Json document = {{"version", kRecipeVersion},
                   {"settings", toJson(recipe.settings)},
                   {"resolved", toJson(recipe.resolved)},
                   {"scene", recipe.scene}};
  if (!recipe.materials.empty()) document["materials"] = recipe.materials;
  if (!recipe.shaders.empty()) document["shaders"] = recipe.shaders;
  if (!recipe.environmentMap.empty()) document["panorama"] = recipe.environmentMap;
  if (!recipe.backgroundImage.empty()) document["background_image"] = recipe.backgroundImage;
  if (!recipe.uvs.empty()) document["uvs"] = recipe.uvs;
  if (!recipe.frames.empty()) document["frames"] = recipe.frames;
  document["renderer"] = recipe.renderer;
  return compactJson(document);
}

std::optional<Recipe> parseRecipe(std::string_view text) {
  if (text.size() > kMaxRecipeBytes) return std::nullopt;
  try {
    const Json document = parseJson(text);
    if (const int version = document.at("version"); version > kRecipeVersion) {
      throw FileError(
          fmt::format("its recipe is format version {}, and this ssao-render reads up to {}; "
                      "upgrade it",
                      version, kRecipeVersion));
    }
    return Recipe{.settings = assignmentsFromJson(document.at("settings")),
                  .resolved = assignmentsFromJson(document.at("resolved")),
                  .scene = document.at("scene"),
                  .materials = document.value("materials", ""),
                  .shaders = document.value("shaders", ""),
                  .renderer = document.at("renderer"),
                  .environmentMap = document.value("panorama", ""),
                  .backgroundImage = document.value("background_image", ""),
                  .uvs = document.value("uvs", ""),
                  .frames = document.value("frames", "")};
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::vector<std::string> recipeChanges(std::string_view before, std::string_view after) {
  std::vector<std::string> texts;
  for (const RecipeChange& change : findRecipeChanges(before, after)) texts.push_back(change.text);
  return texts;
}

std::vector<std::string> recipeChangeKinds(std::string_view before, std::string_view after) {
  std::vector<std::string> kinds;
  for (const RecipeChange& change : findRecipeChanges(before, after)) {
    if (!change.kind.empty()) appendUnique(kinds, {change.kind});
  }
  return kinds;
}

}  // namespace ssao
