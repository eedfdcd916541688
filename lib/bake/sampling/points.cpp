#include "bake/sampling/points.h"
#include "scene/model/surface.h"

#include <glm/gtc/bitfield.hpp>

namespace ssao::bake {
namespace {

/// The sampler shuffles rows and columns each by themselves, so the texels along an island's straight rim
/// would all err to one side. This turns the quarters of each small square among each other.
glm::ivec2 stirred(glm::ivec2 place) {
  constexpr unsigned kLevels = 5;
  const std::uint64_t index = glm::bitfieldInterleave(glm::uvec2(place));
  std::uint64_t result = index;
  for (unsigned shift = 0; shift < 2 * kLevels; shift += 2) {
    const std::uint64_t quarter = index >> shift & 3U;
    std::uint64_t hash = ((index >> (shift + 2)) * 16 + shift) * 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 32U) * 0x9E3779B97F4A7C15U >> 32U;
    if (quarter != 0) result ^= (quarter ^ ((quarter + hash) % 3 + 1)) << shift;
  }
  return glm::bitfieldDeinterleave(result);
}

}  // namespace

void addSites(std::uint32_t triangle, int cuts, double area, std::vector<Site>& sites) {
  const auto width = static_cast<float>(std::sqrt(area) / cuts);
  std::uint32_t index = 4 * triangle;
  for (int row = 0; row < cuts; ++row) {
    for (int half = 0; half < 2 * (cuts - row) - 1; ++half) {
      const glm::vec2 centre = glm::vec2(half >> 1U, row) + static_cast<float>(1 + half % 2) / 3;
      sites.push_back({triangle, centre / static_cast<float>(cuts), placeAlongCurve(index++), width});
    }
  }
}

SurfacePoint pointAt(const Occluders& occluders, const Site& site, bool onBack) {
  const Surface surface = surfaceAt(occluders.scene().model(), site.triangle, {site.weights});
  const float side = onBack ? -1 : 1;
  const glm::dvec3 facet = surface.geometricNormal() * double{side};
  const glm::dvec3 origin = surface.position() + facet * occluders.clearanceOf(site.triangle);

  glm::vec3 normal = surface.shadingNormal() * side;
  const float along = glm::dot(normal, glm::vec3(facet));
  normal = std::abs(along) > 1e-4F ? glm::normalize(along < 0 ? -normal : normal) : glm::vec3(facet);
  // Unlike a camera, a bake meets the normals at which frameAround() breaks down.
  const glm::mat3 frame = normal.z < -0.6F ? -frameAround(-normal) : frameAround(normal);
  return {stirred(site.place), origin, frame, facet, site.triangle, site.weights};
}

glm::ivec2 placeAlongCurve(std::uint32_t index) {
  return glm::bitfieldDeinterleave(index);
}

}  // namespace ssao::bake
