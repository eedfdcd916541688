#include "bake/sampling/bake_point.h"

#include <glm/gtc/bitfield.hpp>

#include "scene/model/surface.h"

namespace ssao::bake {
namespace {

/// Permutes the quadrants of each small square of the grid, at several levels. The sampler shuffles rows and
/// columns independently, so without this, all texels along a straight island border would err in the same
/// direction.
glm::ivec2 scrambleGridPosition(glm::ivec2 gridPosition) {
  constexpr unsigned kLevels = 5;
  const std::uint64_t index = glm::bitfieldInterleave(glm::uvec2(gridPosition));
  std::uint64_t result = index;
  for (unsigned shift = 0; shift < 2 * kLevels; shift += 2) {
    const std::uint64_t quadrant = index >> shift & 3U;
    std::uint64_t hash = ((index >> (shift + 2)) * 16 + shift) * 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 32U) * 0x9E3779B97F4A7C15U >> 32U;
    if (quadrant != 0) result ^= (quadrant ^ ((quadrant + hash) % 3 + 1)) << shift;
  }
  return glm::bitfieldDeinterleave(result);
}

}  // namespace

void addTrianglePoints(std::uint32_t triangle, int subdivisions, double area,
                       std::vector<BakePoint>& points) {
  const auto width = static_cast<float>(std::sqrt(area) / subdivisions);
  std::uint32_t index = 4 * triangle;
  for (int row = 0; row < subdivisions; ++row) {
    for (int half = 0; half < 2 * (subdivisions - row) - 1; ++half) {
      const glm::vec2 centre = glm::vec2(half >> 1U, row) + static_cast<float>(1 + half % 2) / 3;
      points.push_back({.triangle = triangle,
                        .barycentrics = centre / static_cast<float>(subdivisions),
                        .gridPosition = mortonToGrid(index++),
                        .width = width});
    }
  }
}

SurfacePoint makeRayOrigin(const Occluders& occluders, const BakePoint& point, bool onBack) {
  const Surface surface = surfaceAt(occluders.scene().model(), point.triangle, {point.barycentrics});
  const float side = onBack ? -1 : 1;
  const glm::dvec3 geometricNormal = surface.geometricNormal() * double{side};
  const glm::dvec3 origin = surface.position() + geometricNormal * occluders.computeRayOffset(point.triangle);

  // Flip the shading normal to the geometric normal's side, or replace it if it lies in the triangle's plane.
  glm::vec3 normal = surface.shadingNormal() * side;
  const float cosine = glm::dot(normal, glm::vec3(geometricNormal));
  normal =
      std::abs(cosine) > 1e-4F ? glm::normalize(cosine < 0 ? -normal : normal) : glm::vec3(geometricNormal);
  // makeContinuousFrame() breaks down near -z. A camera never sees such normals, but a bake does.
  const glm::mat3 frame = normal.z < -0.6F ? -makeContinuousFrame(-normal) : makeContinuousFrame(normal);
  return {.gridPosition = scrambleGridPosition(point.gridPosition),
          .origin = origin,
          .frame = frame,
          .geometricNormal = geometricNormal,
          .triangle = point.triangle,
          .barycentrics = point.barycentrics};
}

glm::ivec2 mortonToGrid(std::uint32_t index) {
  return glm::bitfieldDeinterleave(index);
}

}  // namespace ssao::bake
