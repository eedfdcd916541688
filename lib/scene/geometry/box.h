#pragma once

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <limits>

namespace ssao {

/// Bounds along the axes. It starts out empty.
struct Box {
  glm::dvec3 low{std::numeric_limits<double>::infinity()};
  glm::dvec3 high{-std::numeric_limits<double>::infinity()};

  /// A NaN leaves it as it is.
  void add(const glm::dvec3& point) { *this = with({point, point}); }
  [[nodiscard]] Box with(const Box& other) const {
    return {glm::min(low, other.low), glm::max(high, other.high)};
  }
  [[nodiscard]] bool isEmpty() const { return !(low.x <= high.x); }
  [[nodiscard]] glm::dvec3 centre() const { return (low + high) / 2.0; }
  [[nodiscard]] glm::dvec3 extent() const { return high - low; }
  [[nodiscard]] double diagonal() const { return glm::distance(low, high); }
  [[nodiscard]] double reachFrom(const glm::dvec3& point) const {
    return glm::length(glm::max(point - low, high - point));
  }
};

}  // namespace ssao
