#include "core/settings/recipe.h"

#include <fmt/format.h>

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

}  // namespace

Json toJson(const Assignment& assignment) {
  const ValueKind kind = requireSetting(assignment.name).syntax.kind;
  const auto number = parseNumber(assignment.value);
  if (kind == ValueKind::Switch) return syntax::onOff().parse(assignment.value) == true;
  if (number && kind == ValueKind::Integer) return static_cast<std::int64_t>(*number);
  if (number && (kind == ValueKind::Number || kind == ValueKind::Length)) return *number;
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
  if (!recipe.uvs.empty()) document["uvs"] = recipe.uvs;
  if (!recipe.frames.empty()) document["frames"] = recipe.frames;
  document["renderer"] = recipe.renderer;
  return compactJson(document);
}

std::optional<Recipe> parseRecipe(std::string_view text) {
  // The limit also bounds how deeply a malicious recipe can nest its JSON.
  constexpr std::size_t kMaxRecipeBytes = 1U << 15U;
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
                  .uvs = document.value("uvs", ""),
                  .frames = document.value("frames", "")};
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::vector<std::string> recipeChanges(std::string_view before, std::string_view after) {
  std::optional<Recipe> old;
  std::optional<Recipe> now;
  try {
    old = parseRecipe(before);
    now = parseRecipe(after);
  } catch (const FileError&) {
    return {"a recipe was written by a newer ssao-render"};
  }
  if (!old || !now) return {};

  const auto changesIn = [](const Assignments& from, const Assignments& to) {
    std::vector<std::string> changes;
    for (const auto& [name, value] : from) {
      const std::string* other = findAssignedValue(to, name);
      if (other != nullptr && *other != value)
        changes.push_back(fmt::format("{} {} → {}", name, value, *other));
    }
    return changes;
  };
  std::vector<std::string> changes =
      changesIn(withOmittedDefaults(old->settings), withOmittedDefaults(now->settings));
  if (old->scene != now->scene) changes.emplace_back("the scene changed");
  // Resolved values follow from the settings and the scene, so they are worth reporting only when
  // neither of those changed.
  if (changes.empty()) changes = changesIn(old->resolved, now->resolved);
  if (!old->materials.empty() && !now->materials.empty() && old->materials != now->materials) {
    changes.emplace_back("the scene's materials or textures changed");
  }
  if (!old->environmentMap.empty() && !now->environmentMap.empty() &&
      old->environmentMap != now->environmentMap)
    changes.emplace_back("the environment map changed");
  if (old->uvs.empty() != now->uvs.empty()) {
    changes.emplace_back("one is baked, and the other rendered");
  } else if (old->uvs != now->uvs) {
    changes.emplace_back("the UVs changed");
  }
  if (old->shaders != now->shaders) changes.emplace_back("the shaders changed");
  if (old->renderer != now->renderer) {
    const bool sameKind = old->renderer.starts_with("cpu,") == now->renderer.starts_with("cpu,");
    changes.push_back(
        fmt::format("another {}: {} → {}", sameKind ? "driver" : "device", old->renderer, now->renderer));
  }
  return changes;
}

}  // namespace ssao
