// Reduces a set of points to those on its outside, which is all that framing needs.
#pragma once

#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace ssao {

/// Returns some of the finite `points`, whose convex hull is nearly that of them all, and whose bounding box
/// is exactly theirs. It lays a grid of `cells` by `cells` columns along each axis, and keeps the two ends of
/// every column.
std::vector<glm::dvec3> findOuterPoints(std::span<const glm::dvec3> points, int cells);

}  // namespace ssao
