#pragma once

#include "formats/format.h"

namespace ssao::gltf {

/// A GLB that needs no other file. Maps become textures, and vertices are multiplied into COLOR_0.
BakedFile embedBake(std::string_view bytes, const ReadContext& context, const BakeEmbedding& embedding);

}  // namespace ssao::gltf
