#pragma once

#include <span>

#include "scene/model/model.h"

namespace ssao {

/// An OBJ file with the model's own vertices, and an MTL file with its colours and opacities and no maps.
std::pair<std::string, std::string> writeObj(const Model& model, std::span<const glm::vec2> uvs,
                                             const std::string& library);

}  // namespace ssao
