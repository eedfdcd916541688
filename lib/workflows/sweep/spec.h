#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/assignments.h"
#include "workflows/batch/file_names.h"

namespace ssao {

inline constexpr std::size_t kMaxCells = 1'000'000;

struct SweepAxis {
  std::string name;
  std::vector<std::string> values;
};

/// What the ray-traced reference is rendered with.
struct ScoreSpec {
  std::string radius;  ///< Empty for that of the base settings.
  int samples = 256;   ///< Rays for each pixel of the image, shared among its supersamples.
};

/// What a sweep is, apart from where it goes and who runs which part.
struct SweepSpec {
  std::vector<SceneFile> scenes;
  Assignments base;
  std::vector<SweepAxis> axes;  ///< In the order given.
  std::string name;             ///< A NameTemplate; empty to name images after their values.
  std::optional<ScoreSpec> score;

  /// Takes "score", "score-radius" or "score-samples"; the last two imply the first. Throws UsageError.
  void setScoring(const std::string& key, const std::string& value);
};

/// A list, with ';' between values that hold commas; or FROM:TO:COUNT[:log]. Throws UsageError.
SweepAxis parseAxis(const std::string& name, std::string_view values);

struct SweepFile {
  SweepSpec spec;
  std::filesystem::path output;
  std::vector<std::filesystem::path> scenes;  ///< As written: files and folders.
  std::string formats = "auto";
};

/// Throws UsageError with the line of a mistake, or FileError.
SweepFile readSweepFile(const std::filesystem::path& file);

}  // namespace ssao
