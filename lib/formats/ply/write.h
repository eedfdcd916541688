#pragma once

#include "formats/format.h"

namespace ssao::ply {

/// The file's vertices in their order, and the triangles. PLY has no axis to turn them to.
std::string writePlain(const Model& model, const glm::dmat3& toStandard);

/// A binary file whose vertices have the occlusion as `quality`, and multiplied into their colours.
Amended amend(std::string_view bytes, const Reading& reading, const Amendment& amendment);

}  // namespace ssao::ply
