#pragma once

#include "bake/jobs/job.h"

namespace ssao::bake {

struct UnwrappedFile {
  std::string bytes;
  std::string materials;  ///< For an OBJ file's MTL file; empty if it needs none.
  std::size_t uvSet = 0;
  Image layoutImage;  ///< The charts, each in a colour of its own; empty unless it was asked for.
};

/// The GLB or OBJ file for `output`: the model that `bytes` and `file` gave, with new UVs. An OBJ file names
/// `library` as its MTL file. The settings come from buildUnwrapSettings(). Throws FileError.
UnwrappedFile unwrapIntoModel(std::shared_ptr<const Model> model, std::string_view bytes,
                              const std::filesystem::path& file, const std::filesystem::path& output,
                              const std::filesystem::path& materialLibrary, Settings settings,
                              bool drawsLayout, Report& report, const Progress& progress);

}  // namespace ssao::bake
