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

/// Of new UVs.
struct UnwrapStats {
  std::size_t charts = 0;
  double coverage = 0;
  double stretch = 1;
};

struct MapReport {
  std::string material;  ///< Empty for all of them.
  std::size_t uvSet = 0;
  UvReport uvs;
  std::optional<int> tile;
};

/// What there is to tell about a bake.
struct Report {
  BakeTarget target = BakeTarget::Texture;
  std::size_t triangles = 0;
  std::vector<MapReport> maps;
  std::optional<UnwrapStats> unwrapping;
  std::optional<ShapeError> shapeError;  ///< Of a simplified model.
  std::optional<double> missedFraction;  ///< The share of the surface that a detailed model has nothing for.
  Assignments resolved;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  StageTimes times;

  /// Each of these unless it has that text already.
  void warn(const std::string& text) { appendUnique(warnings, {text}); }
  void note(const std::string& text) { appendUnique(notes, {text}); }
};

/// Throws UsageError if this build cannot bake.
void checkCanBake();

/// "default" for no material, and with a number where two have one name.
std::string materialName(const Model& model, std::uint32_t material);

/// The bakes of one model, which share its tree.
class Job {
 public:
  /// Takes a model with its origins, and settings from buildBakeSettings(). The report must outlive it.
  Job(std::shared_ptr<const Model> model, HighPoly highPoly, Settings settings, Report& report);

  /// Whether places that share texels have values that differ, in any pass.
  bool hasConflictingOverlap(const Atlas& atlas);

  /// Drops those that cannot hold a bake, and warns of them and of lesser faults. Throws SceneError that
  /// gives the remedies, if that leaves none.
  void dropUnusableAtlases(std::vector<Atlas>& atlases);

  /// With its recipe.
  Image bakeMap(const Atlas& atlas, const MapKind& kind, SampleType type, const Progress& progress);

  BakedVertices bakeVertices(const Progress& progress);

  /// Says what became of the instances, if any share their bake.
  void noteSharedInstances();

 private:
  PassEvaluator& passEvaluator();
  void reportMisses(const WeightedMean& missed);
  [[nodiscard]] std::string describeRemedies(const std::vector<Atlas>& atlases) const;
  [[nodiscard]] std::string formatMapRecipe(const Atlas& atlas, Pass pass) const;

  std::shared_ptr<const Model> model_;
  HighPoly highPoly_;
  Settings settings_;
  Report& report_;
  VisibilityParams rayParams_;
  std::optional<PassEvaluator> evaluator_;
  std::set<const Atlas*> countedAtlases_;  ///< Those that are in the next.
  WeightedMean missed_;
  std::string missWarning_;
};

}  // namespace ssao::bake
