#include "workflows/sweep/scoring.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/hash.h"
#include "core/image/pixels.h"
#include "ssao/compare.h"
#include "workflows/compare/heat_map.h"

namespace ssao {
namespace {

/// The stages are timed at least this often, so that the median leaves out a first run that had to compile a
/// shader or build the BVH.
constexpr int kMinTimedRuns = 3;

/// All error maps of a sweep reach their strongest colour at this many levels, so that they can be compared.
constexpr double kErrorMapLevels = 64;

double medianOf(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// Returns the RMSE of two images, from 0 to 1.
double normalisedRmse(const Image& reference, const Image& image) {
  return compare(reference, image).rmse / 255;
}

/// Returns the text that an error map holds in place of a recipe, which identifies the two pictures behind
/// it.
std::string errorMapStamp(const std::string& referenceRecipe, const std::string& cellRecipe) {
  return R"({"error_map":")" + Hash().add(referenceRecipe).add(cellRecipe).hex() + R"("})";
}

}  // namespace

Settings referenceSettings(const SweepGrid& grid, const SweepCell& cell) {
  Assignments view = cell.varied;
  std::erase_if(view,
                [](const Assignment& assignment) { return !requireSetting(assignment.name).definesView(); });
  const ScoreSpec& score = *grid.spec().score;
  Assignments traced = {{"method", "rays"}, {"backend", "auto"},      {"blur", "none"},
                        {"power", "1"},     {"file-lights", "false"}, {"shader-dir", "none"}};
  // Use the cell's sample positions. Otherwise the aliasing at every edge would outweigh the method's error.
  traced.push_back({"supersample", std::to_string(cell.settings.output.supersample)});
  if (!score.radius.empty()) traced.push_back({"radius", score.radius});
  Settings settings = buildSettings(grid.spec().base + view + traced);
  settings.load = cell.settings.load;  // A varied preset can change how the model is loaded.
  settings.shaders = {};
  const int perPixel = settings.output.supersample * settings.output.supersample;
  settings.occlusion.samples = (score.samples + perPixel - 1) / perPixel;
  return settings;
}

void CellScorer::score(const SweepCell& cell, const std::shared_ptr<const Model>& model, const Plan& plan,
                       CellResult& result) {
  const Reference& reference = referenceFor(cell);
  const int seeds = grid_.spec().score->seeds;
  std::vector<double> errors;
  std::vector<double> occlusionTimes;
  std::vector<double> blurTimes;
  Plan seeded = plan;
  // The cell's own seed comes last, so that its pictures can reuse that occlusion.
  for (int run = std::max(seeds, kMinTimedRuns) - 1; run >= 0; --run) {
    seeded.occlusion.seed = seeded.settings.occlusion.seed = plan.occlusion.seed + run;
    engine_.dropOcclusion();
    const Rendering rendering = runner_.render(
        *cell.scene, model, {.plan = &seeded, .pass = Pass::Ao, .file = {}, .type = SampleType::Float});
    occlusionTimes.push_back(rendering.times.occlusion);
    blurTimes.push_back(rendering.times.blur);
    if (run < seeds) errors.push_back(normalisedRmse(reference.image, rendering.image));
    result.times += run == 0 ? rendering.times : StageTimes{.geometry = rendering.times.geometry};
    if (run > 0) continue;
    result.cost = rendering.occlusionCost;
    Image map = makeSignedMap(reference.image, rendering.image, kErrorMapLevels);
    map.recipe = errorMapStamp(reference.image.recipe, rendering.image.recipe);
    saveImage(map, folder_ / cell.errorMap);
  }

  const double mean = std::accumulate(errors.begin(), errors.end(), 0.0) / seeds;
  double squares = 0;
  for (const double error : errors) squares += (error - mean) * (error - mean);
  result.score = {.error = errors.back(),
                  .meanError = mean,
                  .spread = seeds > 1 ? std::sqrt(squares / (seeds - 1)) : 0,
                  .measurements = {{.seeds = seeds,
                                    .whiteError = reference.whiteError,
                                    .occlusionMs = medianOf(occlusionTimes),
                                    .blurMs = medianOf(blurTimes)}}};
}

bool CellScorer::areFilesUpToDate(const SweepCell& cell, const Model& model, const Plan& plan) {
  const Plan traced = engine_.plan(model, referenceSettings(grid_, cell), Pass::Ao);
  const std::string recipe = engine_.recipeFor(model, traced, Pass::Ao);
  return fileHasRecipe(folder_ / (cell.reference + ".exr"), recipe) &&
         fileHasRecipe(folder_ / (cell.reference + ".png"), recipe) &&
         fileHasRecipe(folder_ / cell.errorMap,
                       errorMapStamp(recipe, engine_.recipeFor(model, plan, Pass::Ao)));
}

const CellScorer::Reference& CellScorer::referenceFor(const SweepCell& cell) {
  const std::size_t view = cell.index / grid_.cellsSharing(Stage::View);
  if (std::exchange(referenceView_, view) != view) references_.clear();
  if (const auto known = references_.find(cell.reference); known != references_.end()) return known->second;

  const Settings settings = referenceSettings(grid_, cell);
  StageTimes ignored;
  const auto model = runner_.load(*cell.scene, settings.load, ignored);
  const Plan plan = engine_.plan(*model, settings, Pass::Ao);
  Reference reference = {.image = engine_.render(model, plan, Pass::Ao, SampleType::Float).image};
  Image white = reference.image;
  std::ranges::fill(std::get<Image::Floats>(white.samples), 1.0F);
  reference.whiteError = normalisedRmse(reference.image, white);
  for (const char* extension : {".exr", ".png"})
    saveImage(reference.image, folder_ / (cell.reference + extension));
  return references_[cell.reference] = std::move(reference);
}

}  // namespace ssao
