// Builds a Model from an Asset: it decodes the textures, resolves opacity, triangulates the faces, and makes
// the meshes and their instances.
#pragma once

#include <memory>

#include "core/settings/load_settings.h"
#include "scene/materials/load_textures.h"
#include "scene/model/asset.h"
#include "scene/model/model.h"

namespace ssao {

/// Returns the model that the settings make of an asset. Move the asset in if it is not needed again, so that
/// its memory is freed along the way. `textures`, if given, shares decoded images with other models of the
/// same asset.
///
/// Throws FileError if the model is unusable, and also for any warning under `settings.strict`.
std::shared_ptr<const Model> buildModel(Asset asset, const LoadSettings& settings,
                                        TextureCache* textures = nullptr);

/// Does what buildModel() does, for an asset that has no rig.
std::shared_ptr<const Model> buildStaticModel(Asset asset, const LoadSettings& settings,
                                              TextureCache* textures);

/// Implements --strict: throws a FileError that lists the warnings, if there are any. `name` is that of the
/// model's file.
void failOnWarnings(const std::filesystem::path& name, const std::vector<std::string>& warnings);

/// Throws the FileError for a file that cannot be used as a model.
[[noreturn]] void throwUnusableModel(const std::filesystem::path& name, std::string_view cause);

/// Returns what messages call a model's file, which is its path unless that is "-".
std::string modelDisplayName(const std::filesystem::path& file);

}  // namespace ssao
