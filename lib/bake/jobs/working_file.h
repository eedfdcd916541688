// The in-memory model file that a bake converts and amends, step by step, until it is the output.
#pragma once

#include "bake/jobs/job.h"
#include "bake/unwrap/unwrap.h"
#include "formats/format.h"

namespace ssao::bake {

/// The bytes of a model file, together with the model that they hold. A step that replaces the bytes reloads
/// the model, so that the next step sees exactly what a viewer will.
struct WorkingFile {
  std::string bytes;
  std::shared_ptr<const Model> model;
  std::filesystem::path file;  ///< The path against which relative file names in `bytes` are resolved.
  Settings settings;           ///< The settings, with lengths and axes converted to suit `model`.
  Report& report;
  glm::dmat3 fromOriginal{1};  ///< Transforms the input file's coordinates to those of `bytes`.

  /// Returns the transform from the current model's coordinates to glTF's, which are in metres with Y up.
  [[nodiscard]] glm::dmat3 toGltfSpace() const;

  /// Replaces the file with a plain GLB of `source`, which must be in the current model's coordinates.
  void convertToGlb(const Model& source);

  /// Returns a copy of the file with `bake` embedded in it, and reports any warnings.
  BakedFile withBake(const BakeData& bake, const std::filesystem::path& output = {});

  /// Embeds `bake` in the file and reloads the model. For NewUvs, returns the index of the new UV set.
  std::size_t applyBake(const BakeData& bake);

 private:
  void reload();
};

/// Computes new UVs for the size and padding in `settings`, and records their statistics in `report`. With
/// `shareInstanceUvs`, only the first instance of each shape gets UVs. Instances that belong to one node
/// always share.
unwrap::Layout unwrapModelUvs(const Model& model, const Settings& settings, bool shareInstanceUvs,
                              Report& report, const Progress& progress);

}  // namespace ssao::bake
