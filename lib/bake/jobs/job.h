// Job bakes the maps or the vertex values of one model. Report collects what the user should know about it.
#pragma once

#include <memory>
#include <set>

#include "bake/maps/texel_map.h"
#include "bake/sampling/outside_views.h"
#include "bake/uv/atlas.h"
#include "core/base/progress.h"
#include "core/base/text.h"
#include "core/settings/assignments.h"
#include "core/settings/settings.h"
#include "formats/common/baked.h"
#include "render/pipeline/stage_times.h"

namespace ssao::bake {

/// Statistics of a new UV layout. The fields mean the same as those of unwrap::Layout.
struct UnwrapStats {
  std::size_t charts = 0;
  double coverage = 0;
  double stretch = 1;
};

/// Describes the atlas that one baked map covers.
struct MapReport {
  std::string material;  ///< The material's name, or empty if the map covers all materials.
  std::size_t uvSet = 0;
  UvReport uvs;
  std::optional<int> tile;  ///< The UDIM number, if the map covers only one tile.
};

/// The statistics, warnings and notes of one bake.
struct Report {
  BakeTarget target = BakeTarget::Texture;
  std::size_t triangles = 0;
  std::vector<MapReport> maps;
  std::optional<UnwrapStats> unwrapping;  ///< Set if the model got new UVs.
  std::optional<ShapeError> shapeError;   ///< Set if the model was simplified.
  /// The fraction of the surface whose rays missed the high-poly model.
  std::optional<double> missedFraction;
  Assignments resolved;  ///< The lengths that --radius and --cage resolved to, in the file's units.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  StageTimes times;

  /// Adds a warning, unless the report already has the same one.
  void warn(const std::string& text) { appendUnique(warnings, {text}); }
  /// Adds a note, unless the report already has the same one.
  void note(const std::string& text) { appendUnique(notes, {text}); }
};

/// Throws UsageError if this build cannot bake.
void checkCanBake();

/// Returns the name that a material has in file names and messages. An unnamed material is "default", and a
/// name that an earlier material also has gets the material's index appended.
std::string materialName(const Model& model, std::uint32_t material);

/// Runs any number of bakes of one model, which share its BVH.
class Job {
 public:
  /// `model` must have been loaded with its source geometry, and `settings` must come from
  /// buildBakeSettings(). `report` must outlive the job.
  Job(std::shared_ptr<const Model> model, HighPoly highPoly, Settings settings, Report& report);

  /// Returns whether surface points that share texels in `atlas` get different values in any requested pass.
  bool hasConflictingOverlap(const Atlas& atlas);

  /// Removes the atlases that cannot hold a bake, and warns about them and about lesser UV faults. If none
  /// would be left, throws a SceneError that lists the remedies.
  void dropUnusableAtlases(std::vector<Atlas>& atlases);

  /// Evaluates, filters and pads one map. The image of a Pass carries its recipe.
  Image bakeMap(const Atlas& atlas, const MapKind& kind, SampleType type, const Progress& progress);

  /// Bakes the occlusion at each vertex of the model's file.
  BakedVertices bakeVertices(const Progress& progress);

  /// Adds a note if several instances of a mesh share one bake.
  void noteSharedInstances();

 private:
  /// Returns the evaluator, which the first call builds together with its BVHs.
  PassEvaluator& passEvaluator();
  /// Adds `missed` to the running total of rays that missed the high-poly model, and updates the warning.
  /// Throws SceneError if every ray missed.
  void reportMisses(const WeightedMean& missed);
  [[nodiscard]] std::string describeRemedies(const std::vector<Atlas>& atlases) const;
  [[nodiscard]] std::string formatMapRecipe(const Atlas& atlas, Pass pass) const;

  std::shared_ptr<const Model> model_;
  HighPoly highPoly_;
  Settings settings_;
  Report& report_;
  VisibilityParams rayParams_;
  std::optional<PassEvaluator> evaluator_;
  std::set<const Atlas*> countedAtlases_;  ///< The atlases whose misses are already in `missed_`.
  WeightedMean missed_;
  std::string missWarning_;
};

}  // namespace ssao::bake
