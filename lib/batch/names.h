#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "settings/settings.h"

namespace ssao {

struct SceneFile {
  std::filesystem::path path;
  std::string name;  ///< For {scene}: the file's stem, after any subfolders of a folder that was given.
};

/// A folder stands for the OBJ files below it. Throws FileError if it has none.
std::vector<SceneFile> listScenes(const std::vector<std::filesystem::path>& arguments);

/// Text as one component of a file name, on any system. Different texts give different names.
std::string asFileName(std::string_view text);

/// A file name with placeholders: {scene}, {pass}, or any setting, such as {radius}.
class NameTemplate {
 public:
  /// Throws UsageError for an unknown placeholder.
  explicit NameTemplate(std::string_view text);

  [[nodiscard]] std::string fill(const SceneFile& scene, Settings settings, Pass pass) const;

 private:
  std::vector<std::string> pieces_;  ///< Literal text and placeholders in turn.
};

}  // namespace ssao
