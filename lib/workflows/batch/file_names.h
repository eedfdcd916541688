#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings/settings.h"

namespace ssao {

struct SceneFile {
  std::filesystem::path path;
  std::string name;  ///< For {scene}: the file's stem, after any subfolders of a folder that was given. It
                     ///< keeps its extension where only that tells it from another.
};

/// A folder stands for the models below it in some `formats`: "all", a list of names, or "auto", which is OBJ
/// if it has any, else all but VRM if it has any, and else VRM. `note` hears what "auto" left out. Throws
/// FileError if there are none, and UsageError for an unknown format.
std::vector<SceneFile> listScenes(const std::vector<std::filesystem::path>& arguments,
                                  std::string_view formatList,
                                  const std::function<void(const std::string&)>& note);

/// Text as one component of a file name, on any system. Different texts give different names.
std::string escapeFileName(std::string_view text);

/// A file name with placeholders: {scene}, {pass}, or any setting, such as {radius}.
class NameTemplate {
 public:
  /// `extra` is a further placeholder of the caller's. Throws UsageError for an unknown one.
  explicit NameTemplate(std::string_view text, std::string extraPlaceholder = "");

  [[nodiscard]] bool usesExtraPlaceholder() const;

  [[nodiscard]] std::string fill(const SceneFile& scene, Settings settings, Pass pass,
                                 std::string_view extraValue = "") const;

 private:
  std::string extraPlaceholder_;
  std::vector<std::string> pieces_;  ///< Literal text and placeholders in turn.
};

}  // namespace ssao
