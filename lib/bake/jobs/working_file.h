#pragma once

#include "bake/jobs/job.h"
#include "bake/unwrap/unwrap.h"
#include "formats/format.h"

namespace ssao::bake {

/// A model's file on its way to an output, with the model that its bytes hold.
struct WorkingFile {
  std::string bytes;
  std::shared_ptr<const Model> model;
  std::filesystem::path file;  ///< That the names in it count from.
  Settings settings;           ///< With lengths and axes that suit the model.
  Report& report;
  glm::dmat3 fromOriginal{1};  ///< From the coordinates of the first file to those of this one.

  /// From the coordinates of the present model to glTF's, which are in metres with Y up.
  [[nodiscard]] glm::dmat3 toGltfSpace() const;

  /// Becomes a plain GLB of `source`, which lies as the present model does.
  void convertToGlb(const Model& source);

  /// The file with this added.
  BakedFile withBake(const BakeData& bake, const std::filesystem::path& output = {});

  /// Becomes that file. Gives the set that new UVs have become.
  std::size_t applyBake(const BakeData& bake);

 private:
  void reload();
};

/// New UVs at the size and padding of the settings, which the report tells of. Where `shareInstanceUvs`, only
/// the first instance of a shape gets any. A node's own instances always share.
unwrap::Layout unwrapModelUvs(const Model& model, const Settings& settings, bool shareInstanceUvs,
                              Report& report, const Progress& progress);

}  // namespace ssao::bake
