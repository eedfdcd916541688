#include "workflows/batch/cell_runner.h"

#include "core/image/image_file.h"

namespace ssao {

bool fileHasRecipe(const std::filesystem::path& file, std::string_view recipe) {
  try {
    return loadRecipeText(file) == recipe;
  } catch (const FileError&) {
    return false;
  }
}

CellRunner::CellRunner(const std::vector<SceneFile>& scenes, Engine& engine, const RunOptions& options)
    : engine_(engine),
      options_(options),
      scenes_(scenes),
      hasReadableScene_(
          std::ranges::any_of(scenes, [](const SceneFile& scene) { return isSceneReadable(scene.path); })),
      warnOnce_([this](const std::string& warning) {
        if (warned_.insert(warning).second) options_.warn(warning);
      }),
      models_(reader_, warnOnce_) {}

OutputGuard CellRunner::makeOutputGuard(const std::filesystem::path& assetRoot) {
  OutputGuard guard(reader_);
  for (const SceneFile& scene : scenes_) {
    guard.addScene(scene.path, assetRoot);
    for (const std::filesystem::path& other : scene.combinedWith) guard.addScene(other, assetRoot);
  }
  for (const std::filesystem::path& file : options_.otherInputs) guard.addFile(file);
  return guard;
}

void CellRunner::prepare(const Settings& settings) {
  if (!hasReadableScene_) return;
  engine_.prepare(settings);
  if (const auto notice = engine_.takeFallbackWarning()) options_.warn(*notice);
}

std::vector<std::string> CellRunner::recipesFor(const Model& model, std::span<const ImageRequest> requests) {
  std::vector<std::string> recipes;
  for (const ImageRequest& request : requests)
    recipes.push_back(engine_.recipeFor(model, *request.plan, request.pass));
  return recipes;
}

bool CellRunner::areUpToDate(const Model& model, std::span<const ImageRequest> requests) {
  return options_.resume && std::ranges::all_of(requests, [&](const ImageRequest& request) {
           return fileHasRecipe(request.file, engine_.recipeFor(model, *request.plan, request.pass));
         });
}

Rendering CellRunner::render(const SceneFile& scene, const std::shared_ptr<const Model>& model,
                             const ImageRequest& request) {
  Rendering rendering = engine_.render(model, *request.plan, request.pass, request.type);
  if (const auto notice = engine_.takeFallbackWarning()) options_.warn(*notice);
  reportWarnings(scene.path, rendering.warnings, request.plan->settings.load.strict, warnOnce_);
  for (const std::string& hint : rendering.shaderHints) {
    if (options_.noteOnShaders && warned_.insert(hint).second) options_.noteOnShaders(hint);
  }
  return rendering;
}

}  // namespace ssao
