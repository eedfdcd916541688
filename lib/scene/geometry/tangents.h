#pragma once

#include <glm/vec4.hpp>
#include <span>

#include "scene/model/polygons.h"

namespace ssao {

/// A tangent for each corner in MikkTSpace (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008), as
/// Polygons has them. `uvs` go by corner, with v counting from the bottom; positions and unit normals by
/// index.
Buffer<glm::vec4> computeMikkTangents(std::span<const glm::vec3> positions,
                                      std::span<const glm::vec3> normals,
                                      std::span<const std::uint32_t> indices, std::span<const glm::vec2> uvs);

}  // namespace ssao
