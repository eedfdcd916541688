// Adds a bake to an existing glTF file, and preserves everything else in it.
#pragma once

#include "formats/format.h"

namespace ssao::gltf {

/// Returns the file as a self-contained GLB with the bake added. Baked maps become textures, and per-vertex
/// occlusion is multiplied into COLOR_0. Throws ReadError.
BakedFile embedBake(std::string_view bytes, const ReadContext& context, const BakeEmbedding& embedding);

}  // namespace ssao::gltf
