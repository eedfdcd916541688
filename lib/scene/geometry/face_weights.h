// The contribution of each triangle to the vertex normals at its corners.
#pragma once

#include <array>
#include <cstdint>
#include <glm/vec3.hpp>
#include <span>

namespace ssao {

/// A corner's weight is the triangle's area times the corner's angle. The area keeps a wide face flat beside
/// a narrow fillet, and the angle makes the result independent of how a quad was split.
struct FaceWeights {
  glm::vec3 normal;         ///< The geometric normal, or zero if the triangle has no area.
  glm::vec3 cornerWeights;  ///< The weight of that normal in the vertex normal at each corner.
};

/// Computes the weights of one triangle in double precision.
FaceWeights computeFaceWeights(const std::array<glm::dvec3, 3>& corners);

/// Does the same for many triangles, several times faster, with floats and SIMD. It writes one result to
/// `out` for every three `indices`. The positions must be of about unit size.
void computeFaceWeightsInFloat(std::span<const glm::vec3> positions, std::span<const std::uint32_t> indices,
                               FaceWeights* out);

}  // namespace ssao
