#pragma once

#include <mutex>

#include "core/platform/read_file.h"
#include "core/settings/assignments.h"
#include "formats/format.h"

namespace ssao {

/// A model, with what it takes to load that again for other settings. Any threads may use it at once.
class SceneSource {
 public:
  SceneSource(std::filesystem::path file, FileBytes bytes, const Assignments& given);
  SceneSource(FileContents arrays, const Assignments& given);

  /// As the caller spelled it; empty for arrays.
  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  [[nodiscard]] std::string_view bytes() const { return view(bytes_); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return firstModel_->warnings; }

  /// The files besides its own that the model may need under any settings.
  [[nodiscard]] std::vector<std::filesystem::path> referencedFiles() const;

  /// The scene's own settings of loading, and then those of a call.
  [[nodiscard]] Assignments withLoadSettings(const Assignments& call) const {
    return loadAssignments_ + call;
  }

  /// Adds the warnings that the scene did not have at first.
  std::shared_ptr<const Model> modelFor(LoadSettings wanted, std::vector<std::string>& warnings) const;

 private:
  /// It is empty if the folder has been removed.
  static std::filesystem::path workingFolder();

  void loadFirst(const Assignments& given);
  [[nodiscard]] std::shared_ptr<const Model> load(const std::filesystem::path& file,
                                                  const LoadSettings& settings) const;

  std::filesystem::path file_;
  std::filesystem::path folder_ = workingFolder();  ///< That relative names count from.
  FileBytes bytes_;
  FileContents arrays_;
  Assignments loadAssignments_;
  LoadSettings firstSettings_;
  std::shared_ptr<const Model> firstModel_;

  mutable std::mutex mutex_;
  mutable std::pair<LoadSettings, std::shared_ptr<const Model>> lastReload_;
};

}  // namespace ssao
