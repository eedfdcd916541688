// The data behind a public Scene: a loaded model, and the source to load it from again.

#pragma once

#include <mutex>

#include "core/platform/read_file.h"
#include "core/settings/assignments.h"
#include "formats/format.h"

namespace ssao {

/// Holds a model together with its file's bytes or its arrays, so that it can be loaded again when a call
/// needs other load settings. It is thread-safe.
class SceneSource {
 public:
  SceneSource(std::filesystem::path file, FileBytes bytes, const Assignments& given);
  SceneSource(FileContents arrays, const Assignments& given);

  /// The model's file name as the caller gave it, or an empty path for a scene made from arrays.
  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  [[nodiscard]] std::string_view bytes() const { return view(bytes_); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return firstModel_->warnings; }

  /// Returns the materials, textures and other files that the model may need under any settings. The model's
  /// own file is not included.
  [[nodiscard]] std::vector<std::filesystem::path> referencedFiles() const;

  /// Returns the load settings that the scene was created with, followed by `call`, which overrides them.
  [[nodiscard]] Assignments withLoadSettings(const Assignments& call) const {
    return loadAssignments_ + call;
  }

  /// Returns the model loaded with the `wanted` settings. The first model and the most recent reload are
  /// cached. Warnings that the first load did not give are added to `warnings`.
  std::shared_ptr<const Model> modelFor(LoadSettings wanted, std::vector<std::string>& warnings) const;

 private:
  /// Returns the current working folder, or an empty path if that folder has been removed.
  static std::filesystem::path workingFolder();

  void loadFirst(const Assignments& given);
  [[nodiscard]] std::shared_ptr<const Model> load(const std::filesystem::path& file,
                                                  const LoadSettings& settings) const;

  std::filesystem::path file_;
  std::filesystem::path folder_ = workingFolder();  ///< The base of relative file names.
  FileBytes bytes_;
  FileContents arrays_;
  Assignments loadAssignments_;
  LoadSettings firstSettings_;
  std::shared_ptr<const Model> firstModel_;

  mutable std::mutex mutex_;
  mutable std::pair<LoadSettings, std::shared_ptr<const Model>> lastReload_;
};

}  // namespace ssao
