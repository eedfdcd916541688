#pragma once

#include <algorithm>
#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

/// Triangles of a mesh that it shows again elsewhere, without storing them again.
struct MeshInstances {
  /// Consecutive triangles that are stored, with only their own vertices.
  struct Prototype {
    std::uint32_t firstTriangle = 0;
    Buffer<glm::vec3> positions;  ///< From their centre.
    Buffer<std::uint32_t> indices;
  };

  struct Instance {
    std::uint32_t prototype = 0;
    glm::mat3 linear{1};        ///< They never mirror.
    glm::mat3 normalMatrix{1};  ///< Not to scale.
    glm::vec3 centre{};
    float radius = 0;  ///< It holds all of its vertices.
    float scale = 1;   ///< The mean of its axes'.

    [[nodiscard]] glm::vec3 transformPoint(const glm::vec3& point) const { return linear * point + centre; }
  };

  /// A triangle of a copy.
  struct InstancedTriangle {
    const Instance& instance;
    const Prototype& prototype;
    std::uint32_t index;  ///< Among the original's.
  };

  std::vector<Prototype> prototypes;
  std::vector<Instance> list;
  std::vector<std::uint32_t> firstTriangles;  ///< Of each. They are numbered on from the stored ones.
  std::size_t triangleCount = 0;

  [[nodiscard]] bool empty() const { return list.empty(); }

  [[nodiscard]] InstancedTriangle findTriangle(std::size_t triangle) const {
    const auto after = std::upper_bound(firstTriangles.begin(), firstTriangles.end(), triangle);
    const Instance& instance = list[after - firstTriangles.begin() - 1];
    return {instance, prototypes[instance.prototype], static_cast<std::uint32_t>(triangle - *(after - 1))};
  }

  /// The greatest of `least` and of what `measure` gives for their vertices. It must not change by more than
  /// `slope` in a unit of length, so that most copies are ruled out by their centres.
  template <typename Measure>
  [[nodiscard]] double maxOverVertices(double maximum, double maxSlope, const Measure& measure) const {
    for (const Instance& instance : list)
      maximum =
          std::max(maximum, measure(instance.transformPoint(prototypes[instance.prototype].positions[0])));
    for (const Instance& instance : list) {
      if (measure(instance.centre) + maxSlope * instance.radius <= maximum) continue;
      for (const glm::vec3& position : prototypes[instance.prototype].positions)
        maximum = std::max(maximum, measure(instance.transformPoint(position)));
    }
    return maximum;
  }
};

}  // namespace ssao
