// The file handling of `ssao-render unwrap`: reads a model, and writes it again with new UVs.

#pragma once

#include "bake/jobs/job.h"
#include "core/base/json.h"

namespace ssao {

/// The files that unwrapScene() reads and writes.
struct UnwrapTask {
  std::filesystem::path model;
  std::filesystem::path output;
  std::filesystem::path layoutImage = {};  ///< An image to draw the UV charts into, or empty for none.
  std::vector<std::filesystem::path> otherInputs = {};  ///< Files that must not be overwritten.
};

/// Writes a copy of a model with new UVs, and returns what `unwrap --json` prints. `settings` must come from
/// buildUnwrapSettings(). Throws UsageError or FileError.
Json unwrapScene(const UnwrapTask& task, const Settings& settings, bake::Report& report,
                 const Progress& progress);

/// Returns the chart count, coverage and stretch of a UV layout as JSON.
Json toJson(const bake::UnwrapStats& unwrapping);

}  // namespace ssao
