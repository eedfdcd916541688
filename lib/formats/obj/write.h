// Writes a model with new UVs as an OBJ file and an MTL library.
#pragma once

#include <span>

#include "scene/model/model.h"

namespace ssao {

/// Returns the text of an OBJ file with the model's original vertices, and that of an MTL file with its
/// colours and opacities but no maps. The MTL text is empty if the model has no materials. `uvs` has one
/// entry per corner, and `library` is the name by which the OBJ file refers to the MTL file.
std::pair<std::string, std::string> writeObj(const Model& model, std::span<const glm::vec2> uvs,
                                             const std::string& library);

}  // namespace ssao
