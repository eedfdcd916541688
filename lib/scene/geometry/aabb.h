// An axis-aligned bounding box in double precision.
#pragma once

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <limits>

namespace ssao {

/// An axis-aligned bounding box. It starts out empty.
struct Aabb {
  glm::dvec3 min{std::numeric_limits<double>::infinity()};
  glm::dvec3 max{-std::numeric_limits<double>::infinity()};

  /// Grows the box to contain `point`. NaN coordinates are ignored.
  [[gnu::always_inline]] void add(const glm::dvec3& point) {
    min = {std::min(min.x, point.x), std::min(min.y, point.y), std::min(min.z, point.z)};
    max = {std::max(max.x, point.x), std::max(max.y, point.y), std::max(max.z, point.z)};
  }
  [[nodiscard]] Aabb unionWith(const Aabb& other) const {
    return {glm::min(min, other.min), glm::max(max, other.max)};
  }
  [[nodiscard]] bool isEmpty() const { return !(min.x <= max.x); }
  [[nodiscard]] glm::dvec3 centre() const { return (min + max) / 2.0; }
  [[nodiscard]] glm::dvec3 extent() const { return max - min; }
  [[nodiscard]] double diagonal() const { return glm::distance(min, max); }
  /// Returns the distance from `point` to the farthest corner of the box.
  [[nodiscard]] double maxDistanceFrom(const glm::dvec3& point) const {
    return glm::length(glm::max(point - min, max - point));
  }
};

}  // namespace ssao
