// Scores the cells of a sweep against a ray-traced reference: their error over several seeds, and the time of
// their occlusion and blur.

#pragma once

#include <map>

#include "workflows/batch/cell_runner.h"
#include "workflows/sweep/folder.h"

namespace ssao {

/// Returns the settings of the reference for a cell: the cell's view, ray traced with no filter. The radius
/// is that of the ScoreSpec or of the base settings, and never the cell's own.
Settings referenceSettings(const SweepGrid& grid, const SweepCell& cell);

class CellScorer {
 public:
  /// All arguments must outlive the scorer. It writes the references and the error maps into `folder`.
  CellScorer(const SweepGrid& grid, Engine& engine, CellRunner& runner, const std::filesystem::path& folder)
      : grid_(grid), engine_(engine), runner_(runner), folder_(folder) {}

  /// Sets `result.score`, and adds the time of one rendering of the occlusion to `result.times`. It leaves
  /// the cell's own occlusion in the engine's cache.
  void score(const SweepCell& cell, const std::shared_ptr<const Model>& model, const Plan& plan,
             CellResult& result);

  /// Returns whether the folder's reference and error map are those that score() would write for the cell.
  /// Their names do not depend on all settings, so another run may have replaced them.
  bool areFilesUpToDate(const SweepCell& cell, const Model& model, const Plan& plan);

 private:
  struct Reference {
    Image image;
    double whiteError = 0;
  };

  /// Returns the reference for a cell. References are cached until the view changes.
  const Reference& referenceFor(const SweepCell& cell);

  const SweepGrid& grid_;
  Engine& engine_;
  CellRunner& runner_;
  const std::filesystem::path& folder_;
  std::optional<std::size_t> referenceView_;
  std::map<std::string, Reference> references_;  ///< The references of `referenceView_`, by file name.
};

}  // namespace ssao
