#pragma once

#include <map>
#include <mutex>

#include "core/base/failure.h"
#include "core/platform/write_file.h"
#include "render/pipeline/stage_times.h"
#include "workflows/batch/shard.h"
#include "workflows/sweep/grid.h"

// What a sweep keeps in its folder so that it can be resumed and merged: sweep.json says what the sweep is,
// and each shard appends to a journal of its own, so shards never write to the same file.

namespace ssao {

enum class CellStatus { Missing, Failed, Done };

std::string statusName(CellStatus status);

struct CellResult {
  CellStatus status = CellStatus::Missing;
  std::string failure;
  FailureKind failureKind = FailureKind::Scene;
  StageTimes times;
  double cost = 0;              ///< Milliseconds from mesh to blurred occlusion, had nothing been reused.
  std::int64_t recordedAt = 0;  ///< Microseconds since 1970, to tell which of two shards' records is newer.
  std::optional<double> error;  ///< RMSE against the reference, from 0 to 1.
};

void writeManifest(const std::filesystem::path& folder, const SweepSpec& spec);

/// Throws FileError.
SweepSpec readManifest(const std::filesystem::path& folder);

/// The recipes in a cell's images, or nothing unless all of them are there and whole.
std::optional<std::vector<std::string>> readStoredRecipes(const std::filesystem::path& folder,
                                                          const SweepCell& cell);

/// Appends results, from any thread.
class JournalWriter {
 public:
  JournalWriter(const std::filesystem::path& folder, const SweepGrid& grid, const Shard& shard);

  /// `recipes` are those of the cell's images; a failed cell has none.
  void add(const SweepCell& cell, const std::vector<std::string>& recipes, const CellResult& result);

 private:
  const SweepGrid& grid_;
  std::mutex mutex_;
  Journal journal_;
};

/// What the journals of earlier runs in a folder say.
class JournalReader {
 public:
  JournalReader(const std::filesystem::path& folder, const SweepGrid& grid);

  /// The result that was recorded for just these images, or with no recipes for a failure; else null.
  [[nodiscard]] const CellResult* find(const SweepCell& cell, const std::vector<std::string>& recipes) const;

 private:
  const SweepGrid& grid_;
  std::map<std::string, CellResult> results_;
};

inline constexpr const char* kBestSettingsFile = "best.toml";

void writeBestSettings(const std::filesystem::path& folder, const Assignments& settings);

/// Removes that file if an earlier sweep wrote it, since it would pass for the result of this one.
void clearBestSettings(const std::filesystem::path& folder);

/// Removes the journals, before a run that replaces every cell.
void clearJournals(const std::filesystem::path& folder);

}  // namespace ssao
