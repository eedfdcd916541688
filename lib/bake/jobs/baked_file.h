// Bakes into a model and returns the finished GLB or PLY file, unwrapping or simplifying first if asked to.
#pragma once

#include "bake/jobs/job.h"
#include "core/platform/read_file.h"

namespace ssao::bake {

/// Returns whether `output` names a model (.glb or .ply) rather than an image.
bool isModelOutput(const std::filesystem::path& output);

/// Throws UsageError if a file of `output`'s type cannot hold what the settings ask for.
void checkOutputKind(const std::filesystem::path& output, const Settings& settings);

/// Bakes `model`, and returns the bytes of a file that holds both the model and the bake. `bytes` and `file`
/// are the contents and the path from which `model` was loaded. The extension of `output` selects GLB or PLY.
/// Throws FileError.
std::string bakeIntoModel(std::shared_ptr<const Model> model, std::string_view bytes,
                          const std::filesystem::path& file, const std::filesystem::path& output,
                          Settings settings, Report& report, const Progress& progress);

}  // namespace ssao::bake
