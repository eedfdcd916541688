#pragma once

#include "bake/jobs/job.h"
#include "core/platform/read_file.h"

namespace ssao::bake {

/// Whether it ends in .glb or .ply.
bool isModelOutput(const std::filesystem::path& output);

/// Throws UsageError if such an output cannot hold what the settings ask for.
void checkOutputKind(const std::filesystem::path& output, const Settings& settings);

/// The file for `output`: the model that `bytes` and `file` gave, with its bake. Throws FileError.
std::string bakeIntoModel(std::shared_ptr<const Model> model, std::string_view bytes,
                          const std::filesystem::path& file, const std::filesystem::path& output,
                          Settings settings, Report& report, const Progress& progress);

}  // namespace ssao::bake
