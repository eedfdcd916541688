#include "scene/model/placement.h"

#include <fmt/format.h>

#include <cmath>
#include <glm/ext/matrix_transform.hpp>

#include "ssao/error.h"

namespace ssao {

Placement Placement::around(const Aabb& bounds) {
  const double diagonal = bounds.diagonal();
  if (!(diagonal >= 1e-30 && diagonal <= 1e30)) {
    throw FileError(bounds.min == bounds.max
                        ? "all of its faces lie in one point"
                        : fmt::format("its size of {:g} is outside the limits of 1e-30 to 1e30", diagonal));
  }
  return {.boundsMin = bounds.min,
          .boundsMax = bounds.max,
          .centre = bounds.centre(),
          .diagonal = diagonal,
          .scale = std::ldexp(1.0, -std::ilogb(diagonal))};
}

glm::dmat4 Placement::fileToModel() const {
  return glm::translate(glm::scale(glm::dmat4(1), glm::dvec3(scale)), -centre);
}

glm::dmat4 Placement::modelToFile() const {
  return glm::scale(glm::translate(glm::dmat4(1), centre), glm::dvec3(1 / scale));
}

}  // namespace ssao
