#include "api/cpp/scene_source.h"

#include <fmt/format.h>

#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "formats/load.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;

SceneSource::SceneSource(fs::path file, FileBytes bytes, const Assignments& given)
    : file_(std::move(file)), bytes_(std::move(bytes)) {
  loadFirst(given);
}

SceneSource::SceneSource(FileContents arrays, const Assignments& given) : arrays_(std::move(arrays)) {
  loadFirst(given);
}

fs::path SceneSource::workingFolder() {
  std::error_code removed;
  return fs::current_path(removed);
}

std::shared_ptr<const Model> SceneSource::load(const fs::path& file, const LoadSettings& settings) const {
  return file_.empty() ? makeModel(arrays_, settings) : loadModel(bytes_, file, settings);
}

std::vector<fs::path> SceneSource::referencedFiles() const {
  std::vector<fs::path> files = firstModel_->files;
  if (files.size() > 1 && !firstSettings_.withMaterialExtensions) {
    for (const fs::path& file : findAssets(bytes(), file_, firstSettings_.assetRoot)) {
      if (std::ranges::count(files, file) == 0) files.push_back(file);
    }
  }
  std::erase(files, file_);
  return files;
}

void SceneSource::loadFirst(const Assignments& given) {
  const Settings settings = buildUncheckedSettings(given);
  firstSettings_ = settings.load;
  firstSettings_.withSourceGeometry = true;
  firstModel_ = load(file_, firstSettings_);
  firstSettings_.strict = false;
  if (!firstSettings_.assetRoot.empty()) firstSettings_.assetRoot = folder_ / firstSettings_.assetRoot;
  for (const Assignment& assignment : recordedAssignments(settings)) {
    const Setting& setting = requireSetting(assignment.name);
    // preset, environment and file-lights affect loading, but each render chooses them for itself.
    if (setting.stage != Stage::Load || assignment.name == "preset" || assignment.name == "environment" ||
        assignment.name == "file-lights")
      continue;
    if (assignment.value != setting.format({}) ||
        std::ranges::count(given, assignment.name, &Assignment::name) > 0)
      loadAssignments_.push_back(assignment);
  }
}

std::shared_ptr<const Model> SceneSource::modelFor(LoadSettings wanted,
                                                   std::vector<std::string>& warnings) const {
  wanted.strict = false;
  wanted.withSourceGeometry = true;
  wanted.withSurfaceMaps |= firstSettings_.withSurfaceMaps && !firstSettings_.withMaterialExtensions;
  wanted.assetRoot = wanted.assetRoot.empty() ? firstSettings_.assetRoot : fs::absolute(wanted.assetRoot);
  const bool firstHasCopies = !firstModel_->mesh.instances.empty();
  LoadSettings equivalent = wanted;
  equivalent.keepsInstances |= firstSettings_.keepsInstances && !firstHasCopies;
  if (equivalent == firstSettings_) return firstModel_;

  const std::lock_guard lock(mutex_);
  if (!lastReload_.second || lastReload_.first != wanted) {
    for (const fs::path& file : firstModel_->files) {
      if (std::error_code ignored; file == file_ || file_.empty() || fs::exists(folder_ / file, ignored))
        continue;
      if (firstHasCopies && !wanted.keepsInstances)
        throw FileError(fmt::format("'{}' is gone, and these options need it read again", file.string()));
      warnings.push_back(
          fmt::format("'{}' is gone, so the scene stays as it was loaded; give the Scene the same options",
                      file.string()));
      return firstModel_;
    }
    lastReload_ = {wanted,
                   load(file_ == "-" || folder_ == workingFolder() ? file_ : folder_ / file_, wanted)};
  }
  std::ranges::copy_if(
      lastReload_.second->warnings, std::back_inserter(warnings),
      [&](const std::string& warning) { return std::ranges::count(firstModel_->warnings, warning) == 0; });
  return lastReload_.second;
}

}  // namespace ssao
