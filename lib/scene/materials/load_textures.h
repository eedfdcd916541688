#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Decodes the images that the model's materials name, each once, and adds to its files. A broken one gives a
/// warning and a plain surface. Throws FileError if all of them together are beyond the limit.
void loadTextures(Model& model, TextureAlpha alpha);

/// The files of a list of materials' maps.
std::vector<std::filesystem::path> listTextureFiles(const std::vector<Material>& materials);

}  // namespace ssao
