#pragma once

#include <memory>

#include "bake/atlas.h"
#include "bake/gauge.h"
#include "base/progress.h"
#include "formats/baked.h"
#include "render/stage_times.h"
#include "settings/assignments.h"

namespace ssao::bake {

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
  Assignments resolved;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  StageTimes times;
};

/// Throws UsageError if this build cannot bake.
void checkCanBake();

/// "default" for no material, and with a number where two have one name.
std::string materialName(const Model& model, std::uint32_t material);

/// The bakes of one model, which share its tree.
class Job {
 public:
  /// Takes a model with its origins, and settings from buildBakeSettings(). The report must outlive it.
  Job(std::shared_ptr<const Model> model, Settings settings, Report& report);

  /// Drops those that cannot hold a bake, and warns of them and of lesser faults. Throws SceneError that
  /// gives the remedies, if that leaves none.
  void keepUsable(std::vector<Atlas>& atlases);

  /// With its recipe.
  Image map(const Atlas& atlas, Pass pass, SampleType type, const Progress& progress);

  BakedVertices vertices(const Progress& progress);

  /// Says what became of the instances, if any share their bake.
  void noteInstances();

 private:
  const Gauge& gauge();
  void noteDarkness();
  [[nodiscard]] std::string remedies(const std::vector<Atlas>& atlases) const;
  [[nodiscard]] std::string recipeFor(const Atlas& atlas, Pass pass) const;

  std::shared_ptr<const Model> model_;
  Settings settings_;
  Report& report_;
  VisibilityParams rays_;
  std::optional<Gauge> gauge_;
};

}  // namespace ssao::bake
