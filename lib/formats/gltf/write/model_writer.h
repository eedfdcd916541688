// Writes a loaded model as a new GLB file, for models that did not come from glTF.
#pragma once

#include "formats/format.h"

namespace ssao::gltf {

/// Returns a GLB file with one node per object, and the model's colours and textures. `toMetresYUp` becomes
/// the transform of the nodes.
std::string writeModel(const Model& model, const glm::dmat3& toMetresYUp);

/// Returns a GLB file of the model that also holds baked occlusion, as textures or as vertex colours.
std::string writeModelWithOcclusion(const Model& model, const glm::dmat3& toMetresYUp,
                                    const BakeData& occlusion);

}  // namespace ssao::gltf
