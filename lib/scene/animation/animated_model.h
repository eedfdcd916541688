// Builds the frames of an animation clip from an asset that has a rig.
#pragma once

#include "scene/model/build_model.h"

namespace ssao {

/// Returns the frame at `settings.time`. Unless the settings ask for a single mesh, its Playback makes any
/// other frame quickly: a rigid part is an instance of a mesh that all frames share, and only skinned and
/// morphed vertices are computed again. Throws as buildModel() does.
std::shared_ptr<const Model> buildAnimatedModel(Asset asset, const LoadSettings& settings,
                                                TextureCache* textures);

}  // namespace ssao
