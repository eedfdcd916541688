#pragma once

#include "bake/jobs/job.h"
#include "core/base/json.h"

namespace ssao {

struct UnwrapTask {
  std::filesystem::path model;
  std::filesystem::path output;
  std::filesystem::path layoutImage = {};
  std::vector<std::filesystem::path> otherInputs = {};  ///< That must not be written over.
};

/// Unwraps a model's file into another, and gives what `unwrap --json` prints. The settings come from
/// buildUnwrapSettings(). Throws UsageError or FileError.
Json unwrapScene(const UnwrapTask& task, const Settings& settings, bake::Report& report,
                 const Progress& progress);

/// Its charts, coverage and stretch.
Json toJson(const bake::UnwrapStats& unwrapping);

}  // namespace ssao
