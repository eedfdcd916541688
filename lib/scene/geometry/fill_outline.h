// Fills the inside of closed outlines in a plane with triangles.
#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <vector>

namespace ssao {

struct OutlineSegment {
  glm::dvec2 from;
  glm::dvec2 to;
};

/// Returns anticlockwise triangles that cover the points with a positive winding number. The outlines may
/// have holes, and may touch or cross, and their segments may come in any order. The triangles are halves of
/// trapezoids, so a corner of one may lie on an edge of another.
std::vector<std::array<glm::dvec2, 3>> fillOutline(std::vector<OutlineSegment> segments);

}  // namespace ssao
