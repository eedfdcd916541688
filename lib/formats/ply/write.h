#pragma once

#include "formats/format.h"

namespace ssao::ply {

/// The file's vertices in their order, and the triangles. PLY has no axis to turn them to.
std::string writeModel(const Model& model, const glm::dmat3& toMetresYUp);

/// A binary file whose vertices have the occlusion as `quality`, and multiplied into their colours.
BakedFile embedBake(std::string_view bytes, const ReadContext& context, const BakeEmbedding& embedding);

}  // namespace ssao::ply
