// The definition of a sweep, and its parsers for --vary and for sweep files.

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/assignments.h"
#include "workflows/batch/file_names.h"

namespace ssao {

inline constexpr std::size_t kMaxCells = 1'000'000;

/// A setting that a sweep varies, with its values as text.
struct SweepAxis {
  std::string name;
  std::vector<std::string> values;
};

/// The settings of the ray-traced reference that --score compares the cells with.
struct ScoreSpec {
  std::string radius;  ///< If empty, the radius of the base settings is used.
  int samples = 256;   ///< Rays per pixel of the image, divided among the pixel's supersamples.
  int seeds = 4;       ///< The number of seeds over which a cell's error is averaged.
};

/// Everything that defines the pictures of a sweep. The output folder and the shard are not part of it.
struct SweepSpec {
  std::vector<SceneFile> scenes;
  Assignments base;             ///< The settings that all cells have in common.
  std::vector<SweepAxis> axes;  ///< In the order in which the user gave them.
  std::string name;             ///< A NameTemplate for the images. If empty, each name lists every axis.
  std::optional<ScoreSpec> score;

  /// Sets the option "score", "score-radius", "score-samples" or "score-seeds". The last three also turn
  /// scoring on. Throws UsageError.
  void setScoring(const std::string& key, const std::string& value);
};

/// Parses the values of an axis for the setting `name`. They are either a range FROM:TO:COUNT[:log], or a
/// list separated by commas, or by ';' if the values contain commas. Throws UsageError.
SweepAxis parseAxis(const std::string& name, std::string_view values);

/// The contents of a sweep's TOML file.
struct SweepFile {
  SweepSpec spec;
  std::filesystem::path output;
  std::vector<std::filesystem::path> scenes;  ///< Files and folders, which listScenes() has yet to expand.
  std::string formats = "auto";
};

/// Reads a sweep's TOML file. Throws FileError, or a UsageError that gives the line of the mistake.
SweepFile readSweepFile(const std::filesystem::path& file);

}  // namespace ssao
