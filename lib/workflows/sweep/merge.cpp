#include "workflows/sweep/merge.h"

#include "core/settings/recipe.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// One of the recipes, if all of them have the cell's settings.
std::optional<Recipe> findMatchingRecipe(const SweepCell& cell, const std::vector<std::string>& texts) {
  std::optional<Recipe> recipe;
  Settings wanted = cell.settings;
  try {
    for (std::size_t i = 0; i < texts.size(); ++i) {
      wanted.output.passes = {cell.settings.output.passes[i]};
      recipe = parseRecipe(texts[i]);
      // Rebuilt, so that a recipe from before a setting existed still counts.
      if (!recipe) return std::nullopt;
      const Settings stored = buildSettings(recipe->settings);
      if (cell.settings.camera.up >= UpAxis::Auto)
        wanted.camera.up = stored.camera.up;  // A recipe has the axis itself.
      if (recordedAssignments(stored) != recordedAssignments(wanted)) return std::nullopt;
    }
  } catch (const Error&) {
    return std::nullopt;
  }
  return recipe;
}

}  // namespace

std::vector<CellResult> collectResults(const SweepGrid& grid, const std::filesystem::path& folder) {
  const JournalReader journals(folder, grid);
  std::vector<CellResult> results(grid.size());
  std::vector<std::pair<std::string, std::string>> versions(grid.size());
  std::map<std::size_t, std::size_t> newestGeometry;  // The cell that was rendered last, by scene.
  std::map<std::size_t, std::size_t> newestMaterials;
  for (std::size_t index = 0; index < grid.size(); ++index) {
    const SweepCell cell = grid.cell(index);
    CellResult& result = results[index];
    const auto texts = readStoredRecipes(folder, cell);
    const auto recipe = texts ? findMatchingRecipe(cell, *texts) : std::nullopt;
    if (const CellResult* recorded = recipe ? journals.find(cell, *texts) : nullptr) result = *recorded;
    // A run can be killed between an image and its record, which then matters only for the score.
    if (recipe && !grid.spec().score) result.status = CellStatus::Done;
    if (const CellResult* failure = journals.find(cell, {});
        failure != nullptr && failure->recordedAt > result.recordedAt) {
      result = *failure;
    }
    if (result.status != CellStatus::Done) continue;

    versions[index] = {recipe->scene, recipe->materials};
    const auto keepIfNewer = [&](std::map<std::size_t, std::size_t>& newest) {
      std::size_t& known = newest.emplace(grid.coordinatesOf(index)[0], index).first->second;
      if (result.recordedAt > results[known].recordedAt) known = index;
    };
    keepIfNewer(newestGeometry);
    if (!recipe->materials.empty()) keepIfNewer(newestMaterials);
  }

  for (std::size_t index = 0; index < grid.size(); ++index) {
    if (results[index].status != CellStatus::Done) continue;
    const std::size_t scene = grid.coordinatesOf(index)[0];
    const auto& [geometry, materials] = versions[index];
    if (geometry != versions[newestGeometry[scene]].first ||
        (!materials.empty() && materials != versions[newestMaterials[scene]].second)) {
      results[index] = {};
      results[index].failure =
          "its image shows an older version of the scene; run its shard again with --resume";
    }
  }
  return results;
}

}  // namespace ssao
