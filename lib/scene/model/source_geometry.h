// The link from a built mesh back to the vertices of its file, which baking needs to write results into that
// file.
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

/// Marks a corner that has no texture coordinates.
inline constexpr glm::vec2 kNoUv{std::numeric_limits<float>::quiet_NaN()};

inline bool isValidUv(glm::vec2 texcoord) {
  return !std::isnan(texcoord.x);
}

/// One place at which a glTF file draws one of its primitives.
struct PrimitiveInstance {
  std::size_t mesh = 0;
  std::size_t primitive = 0;
  std::uint32_t material = 0;   ///< An index into the model's materials.
  std::size_t firstVertex = 0;  ///< An index into SourceGeometry::positions.
  std::size_t vertexCount = 0;
  std::size_t shape = 0;  ///< Equal for instances that have the same data and material.
  /// If only the primitive's used vertices were read, this holds the index in the primitive of each of them.
  /// Otherwise it is empty.
  std::vector<std::uint32_t> usedVertices = {};
  std::size_t primitiveVertexCount = 0;  ///< The primitive's vertex count in the file.
  std::size_t node = 0;

  /// Converts a vertex index that counts from `firstVertex` into an index in the file's primitive.
  [[nodiscard]] std::size_t indexInPrimitive(std::size_t vertex) const {
    return usedVertices.empty() ? vertex : usedVertices[vertex];
  }
};

/// The vertices as the file has them, and the one that each corner of the mesh came from. A corner is an
/// entry of Mesh::indices.
struct SourceGeometry {
  Buffer<glm::dvec3> positions;    ///< The file's vertices in its own order, one instance after another.
  Buffer<glm::u8vec4> colours;     ///< The colour of each position, encoded like Mesh::colours. May be empty.
  Buffer<std::uint32_t> vertices;  ///< For each corner, an index into `positions`.
  /// The UV sets, each with a UV or kNoUv for every corner. A set that no primitive has is empty.
  std::vector<Buffer<glm::vec2>> uvSets;
  std::vector<PrimitiveInstance> instances;  ///< Sorted by `firstVertex`. Only glTF files have instances.

  /// Returns the index of the instance that `triangle` belongs to. `instances` must not be empty.
  [[nodiscard]] std::size_t findInstance(std::size_t triangle) const {
    const auto after = std::ranges::partition_point(instances, [&](const PrimitiveInstance& instance) {
      return instance.firstVertex <= vertices[3 * triangle];
    });
    return after - instances.begin() - 1;
  }
};

}  // namespace ssao
