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

/// Reads a model with its materials; "-" is standard input. Throws FileError that names the cause, and
/// the line if there is one; under `strict`, for a warning too. Throws UsageError if --plate or --exclude
/// leaves nothing.
std::shared_ptr<const Model> loadModel(const std::filesystem::path& file, const LoadSettings& settings);

/// The first step of that.
FileBytes readModelFile(const std::filesystem::path& file);

/// The rest, for the bytes of `file`, already read.
std::shared_ptr<const Model> loadModel(FileBytes bytes, const std::filesystem::path& file,
                                       const LoadSettings& settings);

/// The same for geometry that comes from no file.
std::shared_ptr<const Model> makeModel(FileContents contents, const LoadSettings& settings);

/// The other files that loadModel() would read, found at a fraction of its cost. Throws FileError.
std::vector<std::filesystem::path> findAssets(std::string_view bytes, const std::filesystem::path& file,
                                              const std::filesystem::path& assetRoot);

/// Adds a bake to the bytes of `file`, whose format must be able to hold it. Throws FileError.
BakedFile embedBakeInModelFile(std::string_view bytes, const std::filesystem::path& file,
                               const LoadSettings& settings, const BakeEmbedding& embedding);

/// Throws FileError if there are warnings.
void failOnWarnings(const std::filesystem::path& file, const std::vector<std::string>& warnings);

}  // namespace ssao
