#pragma once

#include "formats/format.h"

namespace ssao::gltf {

/// A GLB with a node for each object, and its colours and textures.
std::string writePlain(const Model& model, const glm::dmat3& toStandard);

std::string writePlainWithOcclusion(const Model& model, const glm::dmat3& toStandard, const Bake& occlusion);

}  // namespace ssao::gltf
