// Writes PLY files, and adds baked per-vertex occlusion to them.
#pragma once

#include "formats/format.h"

namespace ssao::ply {

/// Returns a binary PLY file with the model's vertices, in their original order, and its triangles.
/// `toMetresYUp` is ignored, because PLY specifies no unit or up axis.
std::string writeModel(const Model& model, const glm::dmat3& toMetresYUp);

/// Returns the file as binary PLY, with the baked occlusion both stored in a `quality` vertex property and
/// multiplied into the vertex colours.
BakedFile embedBake(std::string_view bytes, const ReadContext& context, const BakeEmbedding& embedding);

}  // namespace ssao::ply
