// Loads all the textures of a model, within a limit on their total size.
#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Decodes each image that the model's materials name, once, and adds its path to the model's files. A broken
/// image gives a warning and an untextured surface. Throws FileError if the images together exceed the limit.
void loadTextures(Model& model, TextureAlpha alpha);

/// Returns the files that the materials' maps use, sorted and without duplicates.
std::vector<std::filesystem::path> listTextureFiles(const std::vector<Material>& materials);

}  // namespace ssao
