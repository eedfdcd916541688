#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace ssao {

/// Appends n-2 triangles for a polygon of n >= 3 finite corners, as indices into `polygon`, wound as it is.
/// It may be concave, somewhat out of plane, or bridged to holes. One that crosses itself still gets n-2.
void triangulate(std::span<const glm::dvec3> polygon, std::vector<std::uint32_t>& triangles);

}  // namespace ssao
