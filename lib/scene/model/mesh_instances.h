// Instanced geometry: triangles that a mesh stores once and draws under several transforms.
#pragma once

#include <algorithm>
#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

/// The instances of a mesh. Their triangles are numbered after the stored ones.
struct MeshInstances {
  /// A run of stored triangles that instances refer to, with a copy of the vertices that it uses.
  struct Prototype {
    std::uint32_t firstTriangle = 0;
    Buffer<glm::vec3> positions;  ///< Relative to the centre of their bounds.
    Buffer<std::uint32_t> indices;
  };

  /// A prototype under a transform, in model space.
  struct Instance {
    std::uint32_t prototype = 0;
    glm::mat3 linear{1};        ///< The linear part of the transform. It never mirrors.
    glm::mat3 normalMatrix{1};  ///< Transforms normals, which must then be normalised.
    glm::vec3 centre{};
    float radius = 0;  ///< The radius of a bounding sphere around `centre`.
    float scale = 1;   ///< The geometric mean of the transform's scale factors.

    [[nodiscard]] glm::vec3 transformPoint(const glm::vec3& point) const { return linear * point + centre; }
  };

  /// One triangle of an instance.
  struct InstancedTriangle {
    const Instance& instance;
    const Prototype& prototype;
    std::uint32_t index;  ///< The triangle's index within the prototype.
  };

  std::vector<Prototype> prototypes;
  std::vector<Instance> list;
  std::vector<std::uint32_t> firstTriangles;  ///< The number of each instance's first triangle.
  std::size_t triangleCount = 0;

  [[nodiscard]] bool empty() const { return list.empty(); }

  /// Finds the instance that holds `triangle`, which must not be a stored triangle.
  [[nodiscard]] InstancedTriangle findTriangle(std::size_t triangle) const {
    const auto after = std::upper_bound(firstTriangles.begin(), firstTriangles.end(), triangle);
    const Instance& instance = list[after - firstTriangles.begin() - 1];
    return {instance, prototypes[instance.prototype], static_cast<std::uint32_t>(triangle - *(after - 1))};
  }

  /// Returns the largest of `maximum` and of `measure(position)` over all vertices of all instances.
  /// `measure` must change by at most `maxSlope` per unit of length, which lets bounding spheres rule out
  /// most instances.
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
