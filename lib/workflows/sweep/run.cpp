#include "workflows/sweep/run.h"

#include "core/base/stopwatch.h"
#include "ssao/error.h"
#include "workflows/batch/scene_job.h"
#include "workflows/sweep/contact_sheet.h"
#include "workflows/sweep/scoring.h"

namespace ssao {
namespace {

class SweepRunner {
 public:
  SweepRunner(const SweepGrid& grid, Engine& engine, const SweepOptions& options, Thumbnails& thumbnails)
      : grid_(grid),
        engine_(engine),
        options_(options),
        thumbnails_(thumbnails),
        runner_(grid.spec().scenes, engine, options),
        scorer_(grid, engine, runner_, options.folder) {}

  SweepOutcome run() {
    const auto [first, end] = shardCellRange(grid_, options_.shard);
    engine_.excludeCompileTimeFromCosts(grid_.spec().score.has_value());
    engine_.setCaching(Caching::All);
    outcome_.results.resize(grid_.size());
    checkBeforeRendering(first, end);
    writeManifest(options_.folder, grid_.spec());
    if (!grid_.spec().score && !readsBestSettings()) clearBestSettings(options_.folder);
    if (options_.resume) previousJournals_.emplace(options_.folder, grid_);
    if (!options_.resume && options_.shard.count == 1) clearJournals(options_.folder);
    journal_.emplace(options_.folder, grid_, options_.shard);
    for (std::size_t index = first; index < end; ++index) {
      runCell(grid_.cell(index));
      options_.onProgress(index + 1 - first, end - first);
    }
    runner_.writes().finish();
    for (std::size_t index = first; index < end; ++index) {
      if (outcome_.results[index].status != CellStatus::Done) continue;
      for (const auto& file : grid_.cell(index).files) checkStillExists(options_.folder / file);
    }
    return std::move(outcome_);
  }

 private:
  /// Checks the settings and output files of the given cells and starts their devices, so that a mistake is
  /// reported before any file is written.
  void checkBeforeRendering(std::size_t first, std::size_t end) {
    const SweepCell firstCell = grid_.cell(0);
    OutputGuard guard = runner_.makeOutputGuard(firstCell.settings.load.assetRoot);
    for (std::size_t index = first; index < end; ++index) guard.addSettings(grid_.cell(index).settings);
    if (grid_.spec().score) {
      engine_.check(referenceSettings(grid_, firstCell));
      guard.check(options_.folder / kBestSettingsFile);
    }
    if (grid_.spec().scenes.size() == 1 && first < end)
      runner_.load(*firstCell.scene, grid_.cell(first).settings.load, outcome_.results[first].times);
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(options_.folder, absent)) {
      if (isContactSheet(entry.path().filename().native())) guard.check(entry.path());
    }
    for (std::size_t index = first; index < end; ++index) {
      const SweepCell cell = grid_.cell(index);
      engine_.check(cell.settings);
      for (const std::string& file : cell.scoreFiles()) guard.check(options_.folder / file);
      for (std::size_t i = 0; i < cell.files.size(); ++i) {
        guard.check(options_.folder / cell.files[i]);
        checkFormatSuitsPass(cell.files[i], cell.settings.output.passes[i], cell.settings.output);
      }
    }
    for (std::size_t index = first; index < end; ++index) runner_.prepare(grid_.cell(index).settings);
  }

  /// Returns whether the folder's best.toml is an input of this run, as with --config.
  [[nodiscard]] bool readsBestSettings() const {
    return std::any_of(options_.otherInputs.begin(), options_.otherInputs.end(), [&](const auto& input) {
      std::error_code absent;
      return std::filesystem::equivalent(input, options_.folder / kBestSettingsFile, absent);
    });
  }

  void runCell(const SweepCell& cell) {
    CellResult& result = outcome_.results[cell.index];
    std::vector<Image> images;
    if (const auto failure = catchFailure([&] { images = renderUnlessUpToDate(cell, result); })) {
      result.status = CellStatus::Failed;
      result.failure = failure->message;
      result.failureKind = failure->kind;
      journal_->add(cell, {}, result);
      return;
    }
    result.status = CellStatus::Done;
    ++(images.empty() ? outcome_.upToDate : outcome_.rendered);
    if (images.empty()) return;
    runner_.writes().submit([this, cell, &result, images = std::move(images)] {
      const Stopwatch stopwatch;
      std::vector<std::string> recipes;
      for (std::size_t i = 0; i < images.size(); ++i) {
        saveImage(images[i], options_.folder / cell.files[i], cell.settings.output.quality);
        recipes.push_back(images[i].recipe);
      }
      result.times.write = stopwatch.milliseconds();
      journal_->add(cell, recipes, result);
      if (options_.shard.count == 1) thumbnails_.cacheIfRoom(options_.folder / cell.files[0], images[0]);
    });
  }

  /// Renders and scores a cell, and returns its images. Returns none if the files in the folder are up to
  /// date.
  std::vector<Image> renderUnlessUpToDate(const SweepCell& cell, CellResult& result) {
    const auto model = runner_.load(*cell.scene, cell.settings.load, result.times);
    const Plan plan =
        engine_.plan(*model, cell.settings, grid_.spec().score ? std::optional(Pass::Ao) : std::nullopt);
    std::vector<ImageRequest> requests;
    for (std::size_t i = 0; i < cell.files.size(); ++i)
      requests.push_back({&plan, cell.settings.output.passes[i], options_.folder / cell.files[i]});
    if (runner_.areUpToDate(*model, requests) &&
        (!grid_.spec().score || scorer_.areFilesUpToDate(cell, *model, plan)) &&
        reuseJournalRecord(cell, runner_.recipesFor(*model, requests), result))
      return {};
    if (grid_.spec().score) scorer_.score(cell, model, plan, result);

    const auto render = [&](const ImageRequest& request) {
      Rendering rendering = runner_.render(*cell.scene, model, request);
      result.times += rendering.times;
      result.cost = std::max(result.cost, rendering.occlusionCost);
      return std::move(rendering.image);
    };
    std::vector<Image> images(requests.size());
    std::transform(requests.begin(), requests.end(), images.begin(), render);
    return images;
  }

  /// Returns whether a recorded score has the wanted number of seeds. That of an older release has none, and
  /// could not be ranked beside new ones.
  [[nodiscard]] bool hasUsableScore(const CellResult& recorded) const {
    return recorded.score && recorded.score->measurements &&
           recorded.score->measurements->seeds == grid_.spec().score->seeds;
  }

  /// Copies the result that an earlier run recorded for these images. Returns false if the cell must be
  /// rendered again, because it needs a score and has no usable record.
  bool reuseJournalRecord(const SweepCell& cell, const std::vector<std::string>& recipes,
                          CellResult& result) {
    const CellResult* recorded = previousJournals_->find(cell, recipes);
    if (grid_.spec().score && !(recorded != nullptr && hasUsableScore(*recorded))) return false;
    if (recorded != nullptr) result = *recorded;
    journal_->add(cell, recipes, result);  // Record it again, so that it is newer than any later failure.
    return true;
  }

  const SweepGrid& grid_;
  Engine& engine_;
  const SweepOptions& options_;
  Thumbnails& thumbnails_;
  std::optional<JournalReader> previousJournals_;
  std::optional<JournalWriter> journal_;
  SweepOutcome outcome_;
  CellRunner runner_;
  CellScorer scorer_;
};

}  // namespace

std::pair<std::size_t, std::size_t> shardCellRange(const SweepGrid& grid, const Shard& shard) {
  return shard.range(grid.size(), grid.cellsSharing(Stage::Occlusion));
}

SweepOutcome runSweep(const SweepGrid& grid, Engine& engine, const SweepOptions& options,
                      Thumbnails& thumbnails) {
  return SweepRunner(grid, engine, options, thumbnails).run();
}

}  // namespace ssao
