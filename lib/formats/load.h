// The entry points for loading a model. readAsset() detects the format and runs its reader, and loadModel()
// goes on to build a Model.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/platform/read_file.h"
#include "core/settings/load_settings.h"
#include "formats/common/baked.h"
#include "formats/format.h"
#include "scene/model/build_model.h"

namespace ssao {

inline constexpr std::uint64_t kMaxModelBytes = 4 * kGibibyte;

/// Loads a model and its materials from `file`, where "-" means standard input.
///
/// Throws FileError with the cause, and the line if there is one. With `settings.strict`, a warning throws
/// FileError too. Throws UsageError if --plate or --exclude leaves nothing to draw.
std::shared_ptr<const Model> loadModel(const std::filesystem::path& file, const LoadSettings& settings);

/// Returns the bytes of a model file without parsing them; "-" means standard input.
FileBytes readModelFile(const std::filesystem::path& file);

/// Parses bytes that were read from `file`. With a `snapshot`, the files that it refers to are taken from
/// there. Throws as loadModel() does.
Asset readAsset(std::string_view bytes, const std::filesystem::path& file, const ReadSettings& settings,
                const FileSnapshot* snapshot = nullptr);

/// Gives each of the asset's maps the bytes that the snapshot has for its file, so that decoding it reads
/// nothing from the disk.
void takeTexturesFrom(const FileSnapshot& snapshot, Asset& asset);

/// Loads a model from bytes that were already read from `file`. Throws FileError or UsageError.
std::shared_ptr<const Model> loadModel(FileBytes bytes, const std::filesystem::path& file,
                                       const LoadSettings& settings);

/// Returns the other files that loadModel() would read, such as material libraries, buffers and textures.
/// This is much faster than loading the model. Throws FileError.
std::vector<std::filesystem::path> findAssets(std::string_view bytes, const std::filesystem::path& file,
                                              const std::filesystem::path& assetRoot);

/// Returns the bytes of `file` with a bake added. The format must be able to store it. Throws FileError.
BakedFile embedBakeInModelFile(std::string_view bytes, const std::filesystem::path& file,
                               const LoadSettings& settings, const BakeEmbedding& embedding);

}  // namespace ssao
