#include "workflows/batch/output_guard.h"

#include <utility>

#include "core/settings/settings.h"

namespace ssao {
namespace fs = std::filesystem;

void OutputGuard::addScene(const fs::path& scene, const fs::path& assetRoot) {
  addFile(scene);
  unscannedScenes_.emplace(scene, assetRoot);
}

void OutputGuard::addSettings(const Settings& settings) {
  const auto& environment = settings.lighting.environment;
  if (environment && !isBuiltInEnvironment(*environment)) addFile(*environment);
  if (const std::string& image = settings.output.background.image; !image.empty()) addFile(image);
}

void OutputGuard::addModel(const Model& model) {
  for (const fs::path& file : model.files) addFile(file);
}

void OutputGuard::check(const fs::path& output) {
  if (std::error_code ignored; !fs::is_regular_file(output, ignored)) return;
  for (const auto& scene : std::exchange(unscannedScenes_, {})) {
    try {
      for (const fs::path& file : reader_.findReferencedFiles(scene.first, scene.second)) addFile(file);
    } catch (const SceneError&) {
      continue;  // The error is reported later, when the scene is loaded.
    }
  }
  inputs_.refuseAsOutput(output);
}

}  // namespace ssao
