#include "api/cpp/scene_source.h"

#include <fmt/format.h>

#include "core/settings/table.h"
#include "formats/load.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;

SceneSource::SceneSource(fs::path file, FileBytes bytes, const Assignments& given)
    : file_(std::move(file)), bytes_(std::move(bytes)) {
  loadFirst(given);
}

SceneSource::SceneSource(Contents arrays, const Assignments& given) : arrays_(std::move(arrays)) {
  loadFirst(given);
}

fs::path SceneSource::workingFolder() {
  std::error_code removed;
  return fs::current_path(removed);
}

std::shared_ptr<const Model> SceneSource::load(const fs::path& file, const LoadSettings& settings) const {
  return file_.empty() ? makeModel(arrays_, settings) : loadModel(bytes_, file, settings);
}

std::vector<fs::path> SceneSource::otherFiles() const {
  std::vector<fs::path> files = first_->files;
  if (files.size() > 1 && !firstSettings_.withLayers) {
    for (const fs::path& file : findAssets(bytes(), file_, firstSettings_.assetRoot)) {
      if (std::ranges::count(files, file) == 0) files.push_back(file);
    }
  }
  std::erase(files, file_);
  return files;
}

void SceneSource::loadFirst(const Assignments& given) {
  const Settings settings = uncheckedSettings(given);
  firstSettings_ = settings.load;
  firstSettings_.withOrigins = true;
  first_ = load(file_, firstSettings_);
  firstSettings_.strict = false;
  if (!firstSettings_.assetRoot.empty()) firstSettings_.assetRoot = folder_ / firstSettings_.assetRoot;
  for (const Assignment& one : recordedAssignments(settings)) {
    const Setting& setting = settingNamed(one.name);
    // These have a say in loading, but are the render's to choose.
    if (setting.stage != Stage::Load || one.name == "preset" || one.name == "environment" ||
        one.name == "file-lights")
      continue;
    if (one.value != setting.format({}) || std::ranges::count(given, one.name, &Assignment::name) > 0)
      loading_.push_back(one);
  }
}

std::shared_ptr<const Model> SceneSource::modelFor(LoadSettings wanted,
                                                   std::vector<std::string>& warnings) const {
  wanted.strict = false;
  wanted.withOrigins = true;
  wanted.withSurfaceMaps |= firstSettings_.withSurfaceMaps && !firstSettings_.withLayers;
  wanted.assetRoot = wanted.assetRoot.empty() ? firstSettings_.assetRoot : fs::absolute(wanted.assetRoot);
  const bool firstHasCopies = !first_->mesh.copies.empty();
  LoadSettings alike = wanted;
  alike.keepsCopies |= firstSettings_.keepsCopies && !firstHasCopies;
  if (alike == firstSettings_) return first_;

  const std::lock_guard lock(mutex_);
  if (!last_.second || last_.first != wanted) {
    for (const fs::path& file : first_->files) {
      if (std::error_code ignored; file == file_ || file_.empty() || fs::exists(folder_ / file, ignored))
        continue;
      if (firstHasCopies && !wanted.keepsCopies)
        throw FileError(fmt::format("'{}' is gone, and these options need it read again", file.string()));
      warnings.push_back(
          fmt::format("'{}' is gone, so the scene stays as it was loaded; give the Scene the same options",
                      file.string()));
      return first_;
    }
    last_ = {wanted, load(file_ == "-" || folder_ == workingFolder() ? file_ : folder_ / file_, wanted)};
  }
  std::ranges::copy_if(last_.second->warnings, std::back_inserter(warnings), [&](const std::string& warning) {
    return std::ranges::count(first_->warnings, warning) == 0;
  });
  return last_.second;
}

}  // namespace ssao
