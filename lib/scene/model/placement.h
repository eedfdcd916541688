// Placement, which maps a file's coordinates to the model space in which everything is rendered.
#pragma once

#include <algorithm>
#include <glm/mat4x4.hpp>
#include <glm/vec3.hpp>

#include "scene/geometry/aabb.h"

namespace ssao {

/// A model's bounds in file coordinates, and the mapping from those to model space. Meshes are stored in
/// model space: centred, and scaled by a power of two to about unit size, so that floats keep the detail
/// whatever the file's unit and origin.
struct Placement {
  glm::dvec3 boundsMin{};
  glm::dvec3 boundsMax{};
  glm::dvec3 centre{};
  double diagonal = 0;  ///< The length of the bounds' diagonal, in file units.
  double scale = 1;     ///< Model units per file unit.

  /// Returns the placement of a model with these bounds. Throws FileError if the model is too large or too
  /// small to compute with; the message gives the cause without naming the file.
  static Placement around(const Aabb& bounds);

  [[nodiscard]] glm::dvec3 toModelSpace(const glm::dvec3& point) const { return (point - centre) * scale; }
  [[nodiscard]] glm::dvec3 toFileSpace(const glm::dvec3& point) const { return point / scale + centre; }

  /// Returns toModelSpace() as a matrix.
  [[nodiscard]] glm::dmat4 fileToModel() const;
  /// Returns toFileSpace() as a matrix.
  [[nodiscard]] glm::dmat4 modelToFile() const;

  /// Returns the distance, in model units, within which two faces count as one surface.
  [[nodiscard]] float surfaceTolerance() const { return static_cast<float>(1e-4 * diagonal * scale); }

  /// Returns whether a point in file coordinates lies within the bounds, or within the surface tolerance of
  /// them.
  [[nodiscard]] bool contains(const glm::dvec3& point) const {
    return glm::distance(glm::clamp(point, boundsMin, boundsMax), point) <= surfaceTolerance() / scale;
  }

  /// Returns the placement that the model would have if its file held it centred and fitted into a unit cube.
  [[nodiscard]] Placement normalised() const {
    const glm::dvec3 extent = boundsMax - boundsMin;
    const double side = std::max({extent.x, extent.y, extent.z});
    return {.boundsMin = (boundsMin - centre) / side,
            .boundsMax = (boundsMax - centre) / side,
            .centre = {},
            .diagonal = diagonal / side,
            .scale = scale * side};
  }
};

}  // namespace ssao
