// Triangulates a single polygon.
#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace ssao {

/// Appends n-2 triangles to `triangles` for a polygon of n >= 3 finite corners. They are indices into
/// `polygon`, and keep its winding. The polygon may be concave, somewhat non-planar, or bridged to holes. A
/// self-intersecting one still gets n-2 triangles.
void triangulate(std::span<const glm::dvec3> polygon, std::vector<std::uint32_t>& triangles);

}  // namespace ssao
