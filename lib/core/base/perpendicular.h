// Chooses a tangent for a normal.

#pragma once

#include <cmath>
#include <glm/glm.hpp>

namespace ssao {

/// Returns a unit vector that is perpendicular to the unit vector `normal`. It jumps as the normal turns, so
/// use it only where any direction in the plane will do.
template <typename T>
glm::vec<3, T> anyPerpendicular(const glm::vec<3, T>& normal) {
  // This is the cross product with the X axis, or with the Y axis if the normal is close to X.
  return glm::normalize(std::abs(normal.x) < static_cast<T>(0.5) ? glm::vec<3, T>(0, normal.z, -normal.y)
                                                                 : glm::vec<3, T>(-normal.z, 0, normal.x));
}

}  // namespace ssao
