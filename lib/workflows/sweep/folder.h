// The files that let a sweep be resumed and merged. The manifest, sweep.json, defines the sweep. The journals
// record the result of each cell. Each shard appends to its own journal, so that two shards never write to
// the same one.

#pragma once

#include <map>
#include <mutex>

#include "core/base/failure.h"
#include "core/platform/write_file.h"
#include "render/pipeline/stage_times.h"
#include "workflows/batch/shard.h"
#include "workflows/sweep/grid.h"

namespace ssao {

enum class CellStatus { Missing, Failed, Done };

std::string statusName(CellStatus status);

/// How close a cell's occlusion is to the ray-traced reference. Each error is an RMSE from 0 to 1.
struct CellScore {
  /// What the journals of releases up to 1.2 lack.
  struct Measurements {
    int seeds = 1;
    double whiteError = 0;   ///< The error of a picture with no occlusion at all.
    double occlusionMs = 0;  ///< The median of several runs.
    double blurMs = 0;
  };

  double error = 0;      ///< The error with the cell's own seed.
  double meanError = 0;  ///< The mean over the seeds.
  double spread = 0;     ///< The standard deviation over the seeds.
  std::optional<Measurements> measurements = {};
};

Json toJson(const CellScore& score);

struct CellResult {
  CellStatus status = CellStatus::Missing;
  std::string failure;  ///< The error message, if the cell has one.
  FailureKind failureKind = FailureKind::Scene;
  StageTimes times;
  double cost = 0;              ///< Milliseconds for geometry, occlusion and blur, including reused stages.
  std::int64_t recordedAt = 0;  ///< Microseconds since 1970. The newest record of a cell wins.
  std::optional<CellScore> score;

  /// Returns the time by which a scored cell is ranked: that of its occlusion and blur, where that is known.
  [[nodiscard]] double rankingMs() const {
    return score && score->measurements ? score->measurements->occlusionMs + score->measurements->blurMs
                                        : cost;
  }
};

/// Writes the definition of the sweep to sweep.json in `folder`.
void writeManifest(const std::filesystem::path& folder, const SweepSpec& spec);

/// Reads the sweep.json in `folder`. Throws FileError.
SweepSpec readManifest(const std::filesystem::path& folder);

/// Returns the recipes stored in a cell's image files, or nothing if any file is missing or incomplete.
std::optional<std::vector<std::string>> readStoredRecipes(const std::filesystem::path& folder,
                                                          const SweepCell& cell);

/// Appends the results of cells to one shard's journal. It is thread-safe.
class JournalWriter {
 public:
  JournalWriter(const std::filesystem::path& folder, const SweepGrid& grid, const Shard& shard);

  /// Records a cell's result. `recipes` holds the recipe of each of its images, and is empty for a failed
  /// cell.
  void add(const SweepCell& cell, const std::vector<std::string>& recipes, const CellResult& result);

 private:
  const SweepGrid& grid_;
  std::mutex mutex_;
  Journal journal_;
};

/// Reads all the journals that earlier runs left in a folder.
class JournalReader {
 public:
  JournalReader(const std::filesystem::path& folder, const SweepGrid& grid);

  /// Returns the newest result recorded for a cell whose images had exactly these recipes, or null. Pass no
  /// recipes to look for a recorded failure.
  [[nodiscard]] const CellResult* find(const SweepCell& cell, const std::vector<std::string>& recipes) const;

 private:
  const SweepGrid& grid_;
  std::map<std::string, CellResult> results_;
};

inline constexpr const char* kBestSettingsFile = "best.toml";

/// Writes `settings` to best.toml in `folder`, as a config file.
void writeBestSettings(const std::filesystem::path& folder, const Assignments& settings);

/// Removes best.toml if an earlier sweep wrote it, because it would look like the result of this sweep.
void clearBestSettings(const std::filesystem::path& folder);

/// Removes all journals. Call it before a run that renders every cell again.
void clearJournals(const std::filesystem::path& folder);

}  // namespace ssao
