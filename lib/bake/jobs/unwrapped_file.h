// Gives a model new UVs and returns the finished GLB or OBJ file. This is the work of the `unwrap` command.
#pragma once

#include "bake/jobs/job.h"

namespace ssao::bake {

struct UnwrappedFile {
  std::string bytes;
  std::string materials;  ///< The contents of an OBJ file's MTL file, or empty if it needs none.
  std::size_t uvSet = 0;  ///< The index of the new UV set.
  Image layoutImage;      ///< Shows each chart in its own colour. Empty unless it was requested.
};

/// Unwraps `model`, and returns it as the GLB or OBJ file that the extension of `output` selects. `bytes` and
/// `file` are the contents and the path from which `model` was loaded. An OBJ file refers to
/// `materialLibrary` as its MTL file. `settings` must come from buildUnwrapSettings(). Throws FileError.
UnwrappedFile unwrapIntoModel(std::shared_ptr<const Model> model, std::string_view bytes,
                              const std::filesystem::path& file, const std::filesystem::path& output,
                              const std::filesystem::path& materialLibrary, Settings settings,
                              bool drawsLayout, Report& report, const Progress& progress);

}  // namespace ssao::bake
