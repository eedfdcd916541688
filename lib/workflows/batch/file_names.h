// The file names of a batch: finds the models in folders, and builds output names from templates.

#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/settings.h"

namespace ssao {

/// A model's file, with the name that stands for it in output names and reports.
struct SceneFile {
  std::filesystem::path path;
  /// The value of {scene}: the file's stem, preceded by its subfolders if it was found in a folder. It keeps
  /// the extension if that is the only difference from another scene's name.
  std::string name;
  std::vector<std::filesystem::path> combinedWith =
      {};  ///< The further files that --combine adds to the scene.
};

/// Expands the files and folders in `arguments` into a list of scenes. `formatList` selects the models in a
/// folder. It is "all", a comma-separated list of formats, or "auto". "auto" takes the first of these groups
/// that the folder has: OBJ; glTF, STL, PLY and 3MF; VRM; FBX, COLLADA and STEP. `note` is told how many
/// models "auto" left out. Throws FileError for a folder with no models, and UsageError for an unknown
/// format.
std::vector<SceneFile> listScenes(const std::vector<std::filesystem::path>& arguments,
                                  std::string_view formatList,
                                  const std::function<void(const std::string&)>& note);

/// Percent-encodes text so that it is one valid path component on any system. Different texts give different
/// results.
std::string escapeFileName(std::string_view text);

/// A file name with placeholders: {scene}, {pass}, or any setting, such as {radius}.
class NameTemplate {
 public:
  /// `extraPlaceholder` names one more placeholder to allow, such as "material". Throws UsageError if `text`
  /// has an unknown placeholder.
  explicit NameTemplate(std::string_view text, std::string extraPlaceholder = "");

  [[nodiscard]] bool usesExtraPlaceholder() const;

  /// Returns the file name with every placeholder replaced. `extraValue` replaces the extra placeholder.
  [[nodiscard]] std::string fill(const SceneFile& scene, Settings settings, Pass pass,
                                 std::string_view extraValue = "") const;

 private:
  std::string extraPlaceholder_;
  std::vector<std::string> pieces_;  ///< Literal text at even indices, and placeholder names at odd ones.
};

}  // namespace ssao
