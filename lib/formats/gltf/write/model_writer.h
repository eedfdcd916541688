#pragma once

#include "formats/format.h"

namespace ssao::gltf {

/// A GLB with a node for each object, and its colours and textures.
std::string writeModel(const Model& model, const glm::dmat3& toMetresYUp);

std::string writeModelWithOcclusion(const Model& model, const glm::dmat3& toMetresYUp,
                                    const BakeData& occlusion);

}  // namespace ssao::gltf
