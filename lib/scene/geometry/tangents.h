// Generates tangents in MikkTSpace, the tangent space that glTF normal maps assume.
#pragma once

#include <glm/vec4.hpp>
#include <span>

#include "scene/model/polygons.h"

namespace ssao {

/// Returns a MikkTSpace tangent for each corner (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited",
/// 2008), encoded like Polygons::tangents. `indices` selects the positions and the unit normals. `uvs` has
/// one entry for each corner, with v counting from the bottom.
Buffer<glm::vec4> computeMikkTangents(std::span<const glm::vec3> positions,
                                      std::span<const glm::vec3> normals,
                                      std::span<const std::uint32_t> indices, std::span<const glm::vec2> uvs);

}  // namespace ssao
