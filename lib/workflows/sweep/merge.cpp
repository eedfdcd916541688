#include "workflows/sweep/merge.h"

#include "core/settings/recipe.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Parses the recipes of a cell's images. Returns the last one if they all have the cell's settings, and
/// otherwise nothing.
std::optional<Recipe> findMatchingRecipe(const SweepCell& cell, const std::vector<std::string>& texts) {
  std::optional<Recipe> recipe;
  Settings wanted = cell.settings;
  try {
    for (std::size_t i = 0; i < texts.size(); ++i) {
      wanted.output.passes = {cell.settings.output.passes[i]};
      recipe = parseRecipe(texts[i]);
      if (!recipe) return std::nullopt;
      // Rebuilding the settings fills in defaults, so a recipe that is older than some setting still matches.
      const Settings stored = buildSettings(recipe->settings);
      if (cell.settings.camera.up >= UpAxis::Auto)
        wanted.camera.up = stored.camera.up;  // A recipe stores the resolved axis, not "auto".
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
  // For each cell, the hashes of the geometry and of the materials that it was rendered with.
  std::vector<std::pair<std::string, std::string>> versions(grid.size());
  std::map<std::size_t, std::size_t> newestGeometry;  // Maps a scene to its most recently rendered cell.
  std::map<std::size_t, std::size_t> newestMaterials;
  for (std::size_t index = 0; index < grid.size(); ++index) {
    const SweepCell cell = grid.cell(index);
    CellResult& result = results[index];
    const auto texts = readStoredRecipes(folder, cell);
    const auto recipe = texts ? findMatchingRecipe(cell, *texts) : std::nullopt;
    if (const CellResult* recorded = recipe ? journals.find(cell, *texts) : nullptr) result = *recorded;
    // A run may have been killed after writing an image but before recording it. The image alone is enough,
    // unless the cell needs a score.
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
