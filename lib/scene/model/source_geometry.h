#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <limits>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

inline constexpr glm::vec2 kNoUv{std::numeric_limits<float>::quiet_NaN()};

inline bool isValidUv(glm::vec2 texcoord) {
  return !std::isnan(texcoord.x);
}

/// One place at which a file shows one of its primitives.
struct PrimitiveInstance {
  std::size_t mesh = 0;
  std::size_t primitive = 0;
  std::uint32_t material = 0;  ///< Of the model.
  std::size_t firstVertex = 0;
  std::size_t vertexCount = 0;
  std::size_t shape = 0;  ///< The same for instances that have the same data and material.
  /// If it took only the vertices in use: their indices in the primitive, and how many that has.
  std::vector<std::uint32_t> usedVertices = {};
  std::size_t primitiveVertexCount = 0;
  std::size_t node = 0;

  [[nodiscard]] std::size_t indexInPrimitive(std::size_t vertex) const {
    return usedVertices.empty() ? vertex : usedVertices[vertex];
  }
};

/// How a mesh relates to its file, which only baking needs. A corner is an entry of the mesh's indices.
struct SourceGeometry {
  Buffer<glm::dvec3> positions;    ///< The file's vertices in its order, with each instance after another.
  Buffer<glm::u8vec4> colours;     ///< Theirs, as in a Mesh; or empty.
  Buffer<std::uint32_t> vertices;  ///< For each corner, one of those.
  std::vector<Buffer<glm::vec2>> uvSets;     ///< For each corner, or kNoUv. A set that nothing has is empty.
  std::vector<PrimitiveInstance> instances;  ///< In the order of their vertices. Only glTF has them.

  /// The index of the one that a triangle belongs to, if there are any.
  [[nodiscard]] std::size_t findInstance(std::size_t triangle) const {
    const auto after = std::ranges::partition_point(instances, [&](const PrimitiveInstance& instance) {
      return instance.firstVertex <= vertices[3 * triangle];
    });
    return after - instances.begin() - 1;
  }
};

}  // namespace ssao
