#include "bake/sampling/bake_point.h"
#include "scene/model/surface.h"

#include <glm/gtc/bitfield.hpp>

namespace ssao::bake {
namespace {

/// The sampler shuffles rows and columns each by themselves, so the texels along an island's straight rim
/// would all err to one side. This turns the quarters of each small square among each other.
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
      points.push_back({triangle, centre / static_cast<float>(subdivisions), mortonToGrid(index++), width});
    }
  }
}

SurfacePoint makeRayOrigin(const Occluders& occluders, const BakePoint& point, bool onBack) {
  const Surface surface = surfaceAt(occluders.scene().model(), point.triangle, {point.barycentrics});
  const float side = onBack ? -1 : 1;
  const glm::dvec3 geometricNormal = surface.geometricNormal() * double{side};
  const glm::dvec3 origin = surface.position() + geometricNormal * occluders.computeRayOffset(point.triangle);

  glm::vec3 normal = surface.shadingNormal() * side;
  const float cosine = glm::dot(normal, glm::vec3(geometricNormal));
  normal =
      std::abs(cosine) > 1e-4F ? glm::normalize(cosine < 0 ? -normal : normal) : glm::vec3(geometricNormal);
  // Unlike a camera, a bake meets the normals at which makeContinuousFrame() breaks down.
  const glm::mat3 frame = normal.z < -0.6F ? -makeContinuousFrame(-normal) : makeContinuousFrame(normal);
  return {scrambleGridPosition(point.gridPosition),
          origin,
          frame,
          geometricNormal,
          point.triangle,
          point.barycentrics};
}

glm::ivec2 mortonToGrid(std::uint32_t index) {
  return glm::bitfieldDeinterleave(index);
}

}  // namespace ssao::bake
