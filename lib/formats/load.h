// The entry points for loading a model. They detect the format, run its reader, and turn the result into a
// Model with triangles, normals and decoded textures.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/platform/read_file.h"
#include "core/settings/load_settings.h"
#include "formats/common/baked.h"
#include "formats/format.h"
#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

inline constexpr std::uint64_t kMaxModelBytes = 4 * kGibibyte;

/// Loads a model and its materials from `file`, where "-" means standard input.
///
/// Throws FileError with the cause, and the line if there is one. With `settings.strict`, a warning throws
/// FileError too. Throws UsageError if --plate or --exclude leaves nothing to draw.
std::shared_ptr<const Model> loadModel(const std::filesystem::path& file, const LoadSettings& settings);

/// Returns the bytes of a model file without parsing them; "-" means standard input.
FileBytes readModelFile(const std::filesystem::path& file);

/// Loads a model from bytes that were already read from `file`. Throws FileError or UsageError.
std::shared_ptr<const Model> loadModel(FileBytes bytes, const std::filesystem::path& file,
                                       const LoadSettings& settings);

/// Builds a model from geometry that did not come from a file, such as a caller's arrays.
std::shared_ptr<const Model> makeModel(FileContents contents, const LoadSettings& settings);

/// Returns the other files that loadModel() would read, such as material libraries, buffers and textures.
/// This is much faster than loading the model. Throws FileError.
std::vector<std::filesystem::path> findAssets(std::string_view bytes, const std::filesystem::path& file,
                                              const std::filesystem::path& assetRoot);

/// Returns the bytes of `file` with a bake added. The format must be able to store it. Throws FileError.
BakedFile embedBakeInModelFile(std::string_view bytes, const std::filesystem::path& file,
                               const LoadSettings& settings, const BakeEmbedding& embedding);

/// Implements --strict: throws a FileError that lists the warnings, if there are any.
void failOnWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings);

}  // namespace ssao
